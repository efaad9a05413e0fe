package detect

import (
	"os/exec"
	"regexp"
	"testing"
)

// A proxy that embeds the detector gets neither the trainer nor the file readers.
func TestImportsStaySmall(t *testing.T) {
	if _, err := exec.LookPath("go"); err != nil {
		t.Skip("needs the go command")
	}
	imports, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output()
	must(t, err)
	if heavy := regexp.MustCompile(`(?m)^.*(gorgonia|gota|nats-io|excelize|deepbf/dataset$).*`).FindAll(imports, -1); heavy != nil {
		t.Errorf("detect imports %s", heavy)
	}
}
