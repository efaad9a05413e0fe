package detect

import (
	"math"
	"os"
	"path"
	"strconv"
	"strings"
	"syscall"
)

// systemMemory returns the least of the machine's memory, the limits of the
// process's control groups, and what its resource limits leave.
func systemMemory() uint64 {
	limit := uint64(math.MaxInt)
	var machine syscall.Sysinfo_t
	if syscall.Sysinfo(&machine) == nil {
		limit = min(limit, uint64(machine.Totalram)*uint64(machine.Unit)) //nolint:unconvert // its type differs by architecture
	}
	// statm counts pages: first those of the address space, and sixth those of data.
	pages := fieldsOf("/proc/self/statm")
	for resource, field := range map[int]int{syscall.RLIMIT_AS: 0, syscall.RLIMIT_DATA: 5} {
		var allowed syscall.Rlimit
		if syscall.Getrlimit(resource, &allowed) == nil && field < len(pages) {
			used, _ := strconv.ParseUint(pages[field], 10, 64)
			limit = min(limit, allowed.Cur-min(allowed.Cur, used*uint64(os.Getpagesize())))
		}
	}
	files := []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}
	for _, line := range fieldsOf("/proc/self/cgroup") {
		for group, found := strings.CutPrefix(line, "0::/"); found && group != "." && group != "/"; group = path.Dir(group) {
			files = append(files, path.Join("/sys/fs/cgroup", group, "memory.max"))
		}
	}
	for _, file := range files {
		if bytes, err := strconv.ParseUint(strings.Join(fieldsOf(file), ""), 10, 64); err == nil {
			limit = min(limit, bytes)
		}
	}
	return limit
}

// fieldsOf returns nothing for a file that this system lacks.
func fieldsOf(file string) []string {
	text, _ := os.ReadFile(file)
	return strings.Fields(string(text))
}
