// Package format reads matrices and graphs from the files that people have, and
// writes matrices. A file reads exactly, or is refused with the place and the cause.
// docs/formats.md lists the formats.
//
// This package only passes a file on. source unpacks and decodes it; text, literal,
// container, graph, sdpa and qpfile read one subject each; and grid makes their numbers exact. On the way
// out, chart draws plots, and safefile writes files that are whole or not there.
//
// Advice that names a flag is a clause of its own, after "; ", so that a command
// without that flag can leave it out.
package format
