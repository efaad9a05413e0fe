package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"deepbf": main})
}

// TestScripts runs the command as a user would. A script that needs the real
// data starts with "[!data] skip" and finds it in $DEEPBF_DATA.
func TestScripts(t *testing.T) {
	data := os.Getenv("DEEPBF_DATA")
	fixtures, err := filepath.Abs("testdata")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:                 filepath.Join("testdata", "script"),
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("DEEPBF_DATA", data)
			env.Setenv("TESTDATA", fixtures)
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "data" {
				return false, os.ErrInvalid
			}
			return data != "", nil
		},
	})
}
