package main

import "runtime/debug"

// release is the version of the source tree. "make release" sets it and commit.
var release = "0.2.0"

var commit string

// version returns the release, with the commit if the build recorded one.
func version() string {
	if commit != "" {
		return release + " (" + commit + ")"
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return release + " (" + setting.Value[:min(len(setting.Value), 12)] + ")"
			}
		}
	}
	return release
}
