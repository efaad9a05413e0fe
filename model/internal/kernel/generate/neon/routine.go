package main

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"log"
	"path/filepath"
	"slices"
)

var assembly, declarations bytes.Buffer

// register is a general register.
type register int

func (r register) String() string { return fmt.Sprint("R", int(r)) }

// The routine being written: its argument's fields by their offsets, and the
// registers that are still free.
var (
	offsets map[string]int64
	free    []register
)

// routine writes a function whose argument is a struct of package kernel,
// declares it in Go and returns its name.
func routine(name, args, meaning string, body func()) string {
	name += "NEON"
	fields, sizes := structFields(args), types.SizesFor("gc", "arm64")
	offsets = map[string]int64{}
	for i, offset := range sizes.Offsetsof(fields) {
		offsets[fields[i].Name()] = offset
	}
	// R18 belongs to the platform, and those from R27 up to Go.
	free = slices.DeleteFunc(registersTo(26), func(r register) bool { return r == 18 })
	fmt.Fprintf(&declarations, "\n// %s %s.\nfunc %[1]s(x %[3]s)\n", name, meaning, args)
	fmt.Fprintf(&assembly, "\n// func %s(x %s)\nTEXT ·%[1]s(SB), NOSPLIT, $0-%[3]d\n", name, args, sizes.Sizeof(types.NewStruct(fields, nil)))
	body()
	assembly.WriteString("\tRET\n")
	return name
}

func registersTo(last register) (list []register) {
	for r := range last + 1 {
		list = append(list, r)
	}
	return list
}

// structFields finds a struct of predeclared types in package kernel's source.
func structFields(name string) []*types.Var {
	paths, _ := filepath.Glob("../*.go") // the pattern is sound
	for _, path := range paths {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
		if err != nil {
			log.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			if spec, ok := node.(*ast.TypeSpec); ok && spec.Name.Name == name {
				info := types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
				if err := types.CheckExpr(files, nil, token.NoPos, spec.Type, &info); err != nil {
					log.Fatal(err)
				}
				return slices.Collect(info.TypeOf(spec.Type).(*types.Struct).Fields())
			}
		}
	}
	log.Fatalf("package kernel has no type %s", name)
	return nil
}

// emit writes an instruction.
func emit(format string, operands ...any) { fmt.Fprintf(&assembly, "\t"+format+"\n", operands...) }

func label(name string) { fmt.Fprintf(&assembly, "%s:\n", name) }

// take returns a free register.
func take() register {
	if len(free) == 0 {
		log.Fatal("out of general registers")
	}
	r := free[0]
	free = free[1:]
	return r
}

// scope frees the registers that body takes.
func scope(body func()) {
	before := free
	body()
	free = before
}

// arg returns the address of a field of the routine's argument.
func arg(name string) string {
	offset, ok := offsets[name]
	if !ok {
		log.Fatalf("the argument has no field %s", name)
	}
	return fmt.Sprintf("x_%s+%d(FP)", name, offset)
}

// load returns a new register that holds a field of the routine's argument.
func load(name string) register {
	r := take()
	emit("MOVD %s, %s", arg(name), r)
	return r
}

func copyOf(from register) register {
	r := take()
	emit("MOVD %s, %s", from, r)
	return r
}

// nextTwo reads two 32-bit entries of a list, and moves past them.
func nextTwo(list register) (first, second register) {
	first, second = take(), take()
	emit("LDPSW.P 8(%s), (%s, %s)", list, first, second)
	return first, second
}

// repeat runs body count times, which must be once or more, and uses count up.
func repeat(name string, count register, body func()) {
	label(name)
	scope(body)
	emit("SUBS $1, %s", count)
	emit("BNE %s", name)
}
