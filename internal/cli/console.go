package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"
	"unicode"
	"unicode/utf16"

	"golang.org/x/term"

	"copos/internal/format/safefile"
)

// console writes results to standard output and all else to standard error,
// where a terminal also gets a line of progress.
type console struct {
	mu sync.Mutex
	// err is the first failure to write a result.
	err error
	// hungUp says that the reader of standard output has gone.
	hungUp bool

	ticker   *time.Timer
	activity string
	shown    bool
}

// Write writes to standard output.
func (c *console) Write(p []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.erase()
	n, err := os.Stdout.Write(p)
	if errors.Is(err, syscall.EPIPE) {
		c.hungUp = true
	}
	if err != nil && c.err == nil {
		c.err = fmt.Errorf("cannot write the output: %w", safefile.Cause(err))
	}
	return n, c.err
}

func (c *console) print(s string) { _, _ = c.Write([]byte(s)) } // Main reports c.err.

func (c *console) warn(message string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.erase()
	// Only cobra's suggestions span lines.
	message, suggestions, _ := strings.Cut(message, "\n\nDid you mean this?")
	if suggestions != "" {
		message += "; did you mean " + strings.Join(strings.Fields(suggestions), " or ") + "?"
	}
	fmt.Fprintln(os.Stderr, "copos: "+printable(message))
}

func (c *console) erase() {
	if c.shown {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
		c.shown = false
	}
}

// startProgress shows the time and the latest activity, from the first second
// on. It reports false, and does nothing, unless standard error is a terminal.
func (c *console) startProgress() bool {
	fd := int(os.Stderr.Fd())
	if !term.IsTerminal(fd) || os.Getenv("TERM") == "dumb" {
		return false
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	start := time.Now()
	c.ticker = time.AfterFunc(time.Second, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		if c.ticker == nil {
			return
		}
		line := []rune(fmt.Sprintf("%v  %s", time.Since(start).Round(time.Second), printable(c.activity)))
		if width, _, err := term.GetSize(fd); err == nil && width > 0 {
			line = line[:min(len(line), width-1)]
		}
		fmt.Fprint(os.Stderr, "\r\x1b[K"+string(line))
		c.shown = true
		c.ticker.Reset(200 * time.Millisecond)
	})
	return true
}

func (c *console) setActivity(activity string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.activity = activity
}

func (c *console) endProgress() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.ticker = nil
	c.erase()
}

// printable escapes what a terminal might act on.
func printable(s string) string {
	var b strings.Builder
	for _, r := range s {
		if unicode.IsGraphic(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}

// jsonLine returns v as one line, in which all that is not graphic is escaped.
func jsonLine[T any](v T) (string, error) {
	data, err := json.Marshal(v)
	return escaped(string(data)) + "\n", err
}

// escaped returns JSON with escapes for all that is not graphic.
func escaped(data string) string {
	if isPlain(data) {
		return data
	}
	var b strings.Builder
	for _, r := range data {
		if unicode.IsGraphic(r) {
			b.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&b, `\u%04x`, unit)
		}
	}
	return b.String()
}

// isPlain reports whether s is all printable ASCII.
func isPlain(s string) bool {
	for k := range len(s) {
		if s[k]-' ' > '~'-' ' {
			return false
		}
	}
	return true
}
