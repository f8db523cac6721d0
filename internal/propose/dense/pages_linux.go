package dense

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// askHugePages asks for pages of 2 MiB under a large, untouched slice. A walk down a column would otherwise meet a new page in each row.
func askHugePages(s []float64) {
	const hugePage = 2 << 20
	if size := 8 * cap(s); size >= 2*hugePage {
		_ = unix.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), size), unix.MADV_HUGEPAGE) // It is only a hint.
	}
}
