package evolve

import (
	"go/build"
	"os/exec"
	"regexp"
	"slices"
	"testing"
)

// The search knows architectures and fitness, and nothing of data, Gorgonia or files.
func TestImportsStaySmall(t *testing.T) {
	pkg, err := build.ImportDir(".", 0)
	if err != nil {
		t.Fatal(err)
	}
	if at := slices.IndexFunc(pkg.Imports, regexp.MustCompile(`^(os|io|net|path)\b`).MatchString); at >= 0 {
		t.Errorf("evolve imports %s", pkg.Imports[at])
	}
	if _, err := exec.LookPath("go"); err != nil {
		t.Skip("needs the go command")
	}
	imports, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output()
	if err != nil {
		t.Fatal(err)
	}
	if heavy := regexp.MustCompile(`.*(gorgonia|gota|nats-io|deepbf/(dataset|train|export)).*`).FindAll(imports, -1); heavy != nil {
		t.Errorf("evolve imports %s", heavy)
	}
}
