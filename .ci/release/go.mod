module github.com/deepbf/deepbf/release

go 1.26.0
