// Package tools holds what serves the project and not its users.
//
// bench and paper are the programs behind `make bench` and `make paper`, and manual writes the man pages.
// producers tests the readers against the programs that write their files. oracle is the tests' slow, sure answer.
package tools
