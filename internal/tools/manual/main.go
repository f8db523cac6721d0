// Command manual writes the man pages and the shell completions of copos, in the
// layout of a share directory.
//
// Usage: manual DIR VERSION
package main

import (
	"errors"
	"log"
	"os"
	"path/filepath"

	"github.com/spf13/cobra/doc"

	"copos/internal/cli"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: manual DIR VERSION")
	}
	root := cli.Command()
	root.DisableAutoGenTag = true
	header := &doc.GenManHeader{Section: "1", Source: "copos " + os.Args[2], Manual: "copos manual"}
	for name, write := range map[string]func(path string) error{
		"man/man1/copos.1":                     func(path string) error { return doc.GenManTree(root, header, filepath.Dir(path)) },
		"bash-completion/completions/copos":    func(path string) error { return root.GenBashCompletionFileV2(path, true) },
		"zsh/site-functions/_copos":            root.GenZshCompletionFile,
		"fish/vendor_completions.d/copos.fish": func(path string) error { return root.GenFishCompletionFile(path, true) },
		"powershell/copos.ps1":                 root.GenPowerShellCompletionFileWithDesc,
	} {
		path := filepath.Join(os.Args[1], name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), write(path)); err != nil {
			log.Fatal(err)
		}
	}
}
