package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"slices"
	"testing"
	"time"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestArchivesDependOnTheirFilesAlone(t *testing.T) {
	files := []file{{name: "docs/a.md", data: []byte("text")}, {name: "deepbf", data: []byte("code"), executable: true}}
	when := time.Unix(earliest, 0).UTC()
	tarred, zipFile := must(tarball("top", files, when)), must(zipped("top", files, when))
	slices.Reverse(files)
	if !bytes.Equal(tarred, must(tarball("top", files, when))) || !bytes.Equal(zipFile, must(zipped("top", files, when))) {
		t.Error("the order of the files changes an archive")
	}

	var inTar, inZip string
	r := tar.NewReader(must(gzip.NewReader(bytes.NewReader(tarred))))
	for h, err := r.Next(); err == nil; h, err = r.Next() {
		inTar += fmt.Sprintln(h.Name, h.FileInfo().Mode(), h.ModTime.Unix(), string(must(io.ReadAll(r))))
	}
	for _, f := range must(zip.NewReader(bytes.NewReader(zipFile), int64(len(zipFile)))).File {
		inZip += fmt.Sprintln(f.Name, f.Mode(), f.Modified.Unix(), string(must(io.ReadAll(must(f.Open())))))
	}
	const want = "top/deepbf -rwxr-xr-x 315532800 code\ntop/docs/a.md -rw-r--r-- 315532800 text\n"
	if inTar != want || inZip != want {
		t.Errorf("got\n%sand\n%swant\n%s", inTar, inZip, want)
	}
}

func TestStamp(t *testing.T) {
	t.Chdir("../..")
	t.Setenv("SOURCE_DATE_EPOCH", "1700000000")
	if s, err := readStamp(""); err != nil || s.time.Unix() != 1700000000 {
		t.Errorf("the source's version: got %+v, %v", s, err)
	}
	for version, want := range map[string]string{"v1.2.3-rc.1": "1.2.3-rc.1", "1.2": "", "1.2.3 beta": ""} {
		if s, err := readStamp(version); (err == nil) != (want != "") || err == nil && s.version != want {
			t.Errorf("%s: got %q, %v; want %q", version, s.version, err, want)
		}
	}
}
