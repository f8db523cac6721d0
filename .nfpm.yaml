name: copos
arch: ${ARCH}
version: ${VERSION}
section: math
maintainer: The copos maintainers
description: |
  exact copositivity tester, with certificates
  copos decides whether a symmetric matrix is copositive, and writes a proof that
  anyone can check. It also finds clique numbers and solves standard quadratic programs.
depends:
  - libc6
recommends:
  - coinor-libclp1
contents:
  - src: build/stage/copos-${VERSION}-linux-${ARCH}/bin/copos
    dst: /usr/bin/copos
    expand: true
  - src: build/share/man/man1/*
    dst: /usr/share/man/man1/
  - src: build/share/bash-completion/completions/copos
    dst: /usr/share/bash-completion/completions/copos
  - src: build/share/zsh/site-functions/_copos
    dst: /usr/share/zsh/vendor-completions/_copos
  - src: build/share/fish/vendor_completions.d/copos.fish
    dst: /usr/share/fish/vendor_completions.d/copos.fish
  - src: README.md
    dst: /usr/share/doc/copos/README.md
  - src: docs/*
    dst: /usr/share/doc/copos/docs/
  - src: testdata/check.py
    dst: /usr/share/doc/copos/testdata/check.py
