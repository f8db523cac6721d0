//go:build !linux

package dense

func askHugePages([]float64) {}
