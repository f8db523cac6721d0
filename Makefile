PREFIX ?= /usr/local
VERSION ?= 0.1.0
LDFLAGS = -s -w -X copos/internal/cli.version=$(VERSION)
GOBUILD = CGO_ENABLED=0 go build -trimpath -ldflags '$(LDFLAGS)'
LINT = github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
NFPM = github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0
PLATFORMS = linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64
FUZZTIME ?= 2m

.PHONY: build share test producers formal race lint fuzz bench paper install uninstall dist clean

build:
	$(GOBUILD) -o build/copos ./cmd/copos

# The man pages and the completions.
share:
	rm -rf build/share
	CGO_ENABLED=0 go run ./internal/tools/manual build/share $(VERSION)

test:
	@.ci/need clp clp-program glpsol python3 parallel nauty-geng csdp python3-numpy python3-networkx
	CGO_ENABLED=0 go test ./...

# Files that other programs write or evaluate, against what copos reads.
producers: build
	@.ci/need python3-numpy python3-scipy python3-pandas python3-networkx python3-openpyxl python3-xlsxwriter python3-pulp python3-sympy glpsol Rscript r-igraph octave
	.ci/python -B internal/tools/producers/main.py build/copos $(PRODUCERS)

# The checker that is proved correct, and its tests.
formal: build
	@.ci/need coqc ocamlfind ocaml-zarith ocaml-zip ocaml-sha
	mkdir -p build/formal
	cp -p internal/formal/*.v internal/formal/*.ml internal/formal/Makefile internal/formal/axioms.txt build/formal
	$(MAKE) -j2 -C build/formal
	CGO_ENABLED=0 go test -count 1 -tags formal ./internal/formal

race:
	@.ci/need clp
	go test -race ./internal/problem/decide ./internal/problem/stqp ./internal/problem/member ./internal/search/pool ./internal/propose/forkjoin ./internal/propose/rational ./internal/cli/inorder ./internal/problem/solve ./internal/problem/qp

lint:
	! gofmt -l cmd internal 2>&1 | grep .
	CGO_ENABLED=0 go vet -tags formal ./...
	CGO_ENABLED=0 go run $(LINT) run
	@.ci/need flake8 mypy
	flake8 internal testdata
	mypy --cache-dir build/mypy internal/tools/producers testdata/check.py

fuzz:
	for package in trusted/check format format/sdpa format/qpfile; do \
		for target in $$(go test -list '^Fuzz' ./internal/$$package | grep '^Fuzz'); do \
			go test ./internal/$$package -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) || exit 1; \
		done; \
	done

bench: build
	@.ci/need clp cbc csdp openblas cliquer time
	go run ./internal/tools/bench $(BENCH)

paper:
	@.ci/need clp
	CGO_ENABLED=0 go run ./internal/tools/paper $(PAPER)

install: build share
	install -d "$(DESTDIR)$(PREFIX)/bin" "$(DESTDIR)$(PREFIX)/share"
	install -m 755 build/copos "$(DESTDIR)$(PREFIX)/bin/copos"
	cp -R build/share/. "$(DESTDIR)$(PREFIX)/share"

uninstall: share
	rm -f "$(DESTDIR)$(PREFIX)/bin/copos"
	cd build/share && find . -type f | while read -r file; do rm -f "$(DESTDIR)$(PREFIX)/share/$$file"; done

dist: share
	@.ci/need zip
	rm -rf build/dist build/stage
	mkdir -p build/dist
	for platform in $(PLATFORMS); do \
		name=copos-$(VERSION)-$$platform; stage=build/stage/$$name; \
		export GOOS=$${platform%-*} GOARCH=$${platform#*-}; \
		$(GOBUILD) -o $$stage/bin/ ./cmd/copos && cp -R build/share README.md docs $$stage && \
		mkdir $$stage/testdata && cp testdata/check.py testdata/*.txt testdata/*.clq testdata/*.lp $$stage/testdata && \
		if [ $$GOOS = windows ]; then (cd build/stage && zip -qr ../dist/$$name.zip $$name); \
		else tar -C build/stage -czf build/dist/$$name.tar.gz $$name; fi || exit 1; \
	done
	for arch in amd64 arm64; do \
		ARCH=$$arch VERSION=$(VERSION) go run $(NFPM) package --config .nfpm.yaml --packager deb --target build/dist || exit 1; \
	done

clean:
	rm -rf build
