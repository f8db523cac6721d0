// Package clp solves linear programs with COIN-OR CLP, which it loads at run
// time through its C interface, so that building needs no C toolchain.
package clp

import (
	"fmt"
	"os"
	"runtime"
	"sync"

	"github.com/ebitengine/purego"
)

// LibraryVariable names the environment variable that gives the library's path.
const LibraryVariable = "COPOS_CLP_LIBRARY"

// MissingError says that CLP could not be loaded, and what to install.
type MissingError struct{ Cause error }

func (e *MissingError) Error() string {
	return fmt.Sprintf("this needs the LP solver COIN-OR CLP, which could not be loaded (%v). "+
		"Install it (Debian, Ubuntu: apt install coinor-libclp1; Fedora: dnf install coin-or-Clp; macOS: brew install clp) "+
		"or set %s to the path of its shared library", e.Cause, LibraryVariable)
}

// api holds the functions of Clp_C_Interface.h that a Model uses.
type api struct {
	newModel    func() uintptr
	deleteModel func(model uintptr)
	loadProblem func(model uintptr, columns, rows int32, start, index *int32, value, columnLower, columnUpper, objective, rowLower, rowUpper *float64)

	setLogLevel, scaling, setMaximumIterations func(model uintptr, value int32)
	setPrimalTolerance, setDualTolerance       func(model uintptr, value float64)
	primal, dual                               func(model uintptr, valuesPass int32) int32
	status, secondaryStatus                    func(model uintptr) int32
	getColSolution                             func(model uintptr) *float64
	statusArray                                func(model uintptr) *byte
	copyinStatus                               func(model uintptr, status *byte)
}

func candidates() []string {
	if path := os.Getenv(LibraryVariable); path != "" {
		return []string{path}
	}
	switch runtime.GOOS {
	case "darwin":
		return []string{"libClp.dylib", "/opt/homebrew/lib/libClp.dylib", "/usr/local/lib/libClp.dylib", "/opt/local/lib/libClp.dylib"}
	case "windows":
		return []string{"libClp-1.dll", "libClp.dll", "Clp.dll"}
	}
	return []string{"libClp.so.1", "libClp.so", "libClp.so.0", "/usr/local/lib/libClp.so"}
}

var load = sync.OnceValues(func() (*api, error) {
	var first error
	for _, name := range candidates() {
		library, err := openLibrary(name)
		if err == nil {
			return bind(library)
		}
		if first == nil {
			first = err
		}
	}
	return nil, &MissingError{first}
})

// Available returns a *MissingError if CLP cannot be loaded.
func Available() error {
	_, err := load()
	return err
}

type binder struct {
	library uintptr
	err     error
}

func register[F any](b *binder, function *F, name string) {
	if address, err := findSymbol(b.library, "Clp_"+name); err != nil {
		b.err = &MissingError{err}
	} else {
		purego.RegisterFunc(function, address)
	}
}

func bind(library uintptr) (*api, error) {
	c, b := new(api), &binder{library: library}
	register(b, &c.newModel, "newModel")
	register(b, &c.deleteModel, "deleteModel")
	register(b, &c.loadProblem, "loadProblem")
	register(b, &c.setLogLevel, "setLogLevel")
	register(b, &c.scaling, "scaling")
	register(b, &c.setMaximumIterations, "setMaximumIterations")
	register(b, &c.setPrimalTolerance, "setPrimalTolerance")
	register(b, &c.setDualTolerance, "setDualTolerance")
	register(b, &c.primal, "primal")
	register(b, &c.dual, "dual")
	register(b, &c.status, "status")
	register(b, &c.secondaryStatus, "secondaryStatus")
	register(b, &c.getColSolution, "getColSolution")
	register(b, &c.statusArray, "statusArray")
	register(b, &c.copyinStatus, "copyinStatus")
	keepFreedMemory(library)
	// Unless a processor is idle, Go takes one away from every call into C that
	// outlasts 20 µs, and getting it back costs a tenth of the time of a small LP.
	runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 1)
	return c, b.err
}

// keepFreedMemory tells glibc, if that is the C library, not to give freed memory
// back at once. CLP frees its arrays after every solve, and faulting them in
// again takes a third of the time of a small LP.
func keepFreedMemory(library uintptr) {
	const trimThreshold, mmapThreshold = -1, -3 // parameters of mallopt
	if address, err := findSymbol(library, "mallopt"); err == nil {
		var mallopt func(parameter, value int32) int32
		purego.RegisterFunc(&mallopt, address)
		mallopt(trimThreshold, 128<<20)
		mallopt(mmapThreshold, 32<<20)
	}
}
