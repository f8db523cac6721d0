// Package cli is the command line, and the only code that prints. docs/commands.md is its reference.
//
// Start at Main in root.go. Each command has a file of its name. batch.go runs a command on its files and
// each.go on the items of a stream, which package inorder keeps in line. A subject (subject.go) is one of
// those inputs, with its notes and its certificate.
package cli
