package cli

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"copos/internal/problem/job"
)

// saving holds the flags of a search that can be resumed.
type saving struct {
	checkpoint string
	saveEvery  time.Duration
	noProof    bool
}

const noProofUsage = "keep no proof in checkpoints and parts: they stay small, and give no certificate"

func (v *saving) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&v.checkpoint, "checkpoint", "", "save the search in `FILE`, and resume from it if it exists")
	define(cmd, &v.saveEvery, "checkpoint-interval", "duration", "30s", "the time between saves of a checkpoint or a part", parseDuration)
}

func (v *saving) check(o output, files []string) error {
	switch {
	case (len(files) > 1 || o.each) && v.checkpoint != "":
		return errors.New("--checkpoint takes one input at a time")
	case v.noProof && o.certificate+o.certificates != "":
		return errors.New("--no-proof and --certificate exclude each other")
	}
	return nil
}

// prepare attaches the files that the flags name.
func (v *saving) prepare(ctx context.Context, j *job.Job, s *subject, part bool) error {
	place := cmp.Or(v.checkpoint, s.certificate)
	switch {
	case place == "":
		return nil
	case part:
		return s.blame(errors.New("a part saves itself, and `copos merge --certificate` writes its proof: drop --checkpoint and --certificate"))
	case !v.noProof:
		if err := j.KeepProof(place); err != nil {
			return err
		}
	}
	if v.checkpoint == "" {
		return nil
	}
	_, err := interruptible(ctx, func() (bool, error) { return true, j.Checkpoint(v.checkpoint) })
	return err
}

// resumes returns the end of the reason for a stop.
func (v *saving) resumes(part bool) string {
	if v.checkpoint != "" || part {
		return "; the same command resumes"
	}
	return ""
}
