package cli

import (
	"github.com/spf13/cobra"

	"copos/internal/format"
)

func registerTarget(cmd *cobra.Command, to *format.Format) {
	choice(cmd, to, "to", "the format to print", "text", "mtx", "json")
}

func (a *app) convertCommand() *cobra.Command {
	var options format.Options
	var to format.Format
	cmd := &cobra.Command{
		Use:   "convert [FILE]",
		Short: "Print a matrix exactly as it was read",
		Example: `  copos convert data.mat --variable Q
  copos convert matrix.csv --to mtx > matrix.mtx`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			dieOnSignal()
			input, err := a.subject(firstOrStdin(args)).read(cmd.Context(), matrices, options)
			if err != nil {
				return err
			}
			return format.Write(a, input.Matrix, to)
		},
	}
	registerTarget(cmd, &to)
	registerMatrixInput(cmd, &options)
	return cmd
}
