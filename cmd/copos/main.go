// Command copos decides whether a symmetric matrix is copositive, exactly and with a proof.
package main

import (
	"os"

	"copos/internal/cli"
)

func main() { os.Exit(cli.Main()) }
