// Package slurm writes batch scripts that carry a job through time limits, pre-emption and node
// failures. A script is its directives, a few variables, and the fixed text of body.bash.
package slurm

import (
	"cmp"
	_ "embed"
	"fmt"
	"strconv"
	"strings"
	"time"
)

//go:embed body.bash
var body string

// Script returns the text to give to sbatch. Faults in the options are input errors.
func Script(o Options) (string, error) {
	o = o.withDefaults()
	if err := o.check(); err != nil {
		return "", err
	}
	var script strings.Builder
	script.WriteString("#!/bin/bash\n# Submit this once, with sbatch. It requeues itself until the job is done.\n")
	for _, d := range o.directives() {
		fmt.Fprintln(&script, "#SBATCH", d)
	}
	script.WriteString("\n")
	o.writeVariables(&script)
	_, text, _ := strings.Cut(body, "\n\n") // the first paragraph is about the file, not the script
	script.WriteString("\n" + text)
	return script.String(), nil
}

// directive is an option of sbatch; a switch has no value.
type directive struct{ option, value string }

func (d directive) String() string {
	if d.value == "" {
		return "--" + d.option
	}
	return "--" + d.option + "=" + sbatchWord(d.value)
}

// textDirectives are the options that go to sbatch as the user wrote them.
func (o Options) textDirectives() []directive {
	var given []directive
	for _, d := range []directive{
		{"job-name", o.Name}, {"account", o.Account}, {"partition", o.Partition},
		{"qos", o.QOS}, {"constraint", o.Constraint}, {"mem", o.Memory},
	} {
		if d.value != "" {
			given = append(given, d)
		}
	}
	return given
}

func (o Options) directives() []directive {
	cpus := directive{option: "exclusive"}
	if o.CPUsPerTask > 0 {
		cpus = directive{"cpus-per-task", strconv.Itoa(o.CPUsPerTask)}
	}
	minutes := int(o.Time / time.Minute)
	return append(o.textDirectives(),
		directive{"nodes", strconv.Itoa(o.Nodes)},
		directive{"ntasks-per-node", strconv.Itoa(o.TasksPerNode)},
		cpus,
		directive{"time", fmt.Sprintf("%02d:%02d:00", minutes/60, minutes%60)},
		directive{option: "requeue"},
		directive{"open-mode", "append"},
	)
}

// libraryPlugin is the value of srun's --mpi that suits the program's MPI library.
func (o Options) libraryPlugin() string {
	switch {
	case o.Library == "none":
		return "none"
	case o.Library == "" || strings.HasPrefix(o.Library, "Open MPI"):
		return "pmix"
	}
	return "pmi2"
}

// writeVariables sets the variables that body.bash reads.
func (o Options) writeVariables(script *strings.Builder) {
	arguments := make([]string, len(o.Arguments))
	for i, argument := range o.Arguments {
		arguments[i] = shellWord(argument)
	}
	wholeNodes := "yes"
	if o.CPUsPerTask > 0 {
		wholeNodes = "no"
	}
	fmt.Fprintf(script, "goqmc=%s\njob=%s\nout=%s\n", shellWord(o.Program), shellWord(o.Job), shellWord(o.Out))
	fmt.Fprintf(script, "verb=%s\n", shellWord(cmp.Or(o.Command, "run")))
	fmt.Fprintf(script, "arguments=(%s)\n", strings.Join(arguments, " "))
	fmt.Fprintf(script, "launcher=%s\n", shellWord(o.Launcher))
	fmt.Fprintf(script, "mpi=%s # for srun; empty takes the cluster's default\n", shellWord(o.MPI))
	fmt.Fprintf(script, "library_mpi=%s # if the cluster has no default\n", o.libraryPlugin())
	fmt.Fprintf(script, "whole_nodes=%s # the ranks of a node divide its CPUs\n", wholeNodes)
	fmt.Fprintf(script, "limit=%.0f # seconds, should SLURM not say when the job ends\n", o.Time.Seconds())
	fmt.Fprintf(script, "margin=%.0f # seconds to spare before the end\n", o.Margin.Seconds())
}
