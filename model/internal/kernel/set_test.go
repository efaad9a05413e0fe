package kernel

import (
	"reflect"
	"testing"
)

// Each architecture has a generator of its own, and a routine that one of them
// lacks would be a nil function.
func TestEverySetHasEveryRoutine(t *testing.T) {
	var check func(path string, v reflect.Value)
	check = func(path string, v reflect.Value) {
		switch v.Kind() {
		case reflect.Struct:
			for field, value := range v.Fields() {
				check(path+"."+field.Name, value)
			}
		case reflect.Array, reflect.Slice:
			if v.Len() == 0 {
				t.Errorf("%s is empty", path)
			}
			for i := range v.Len() {
				check(path, v.Index(i))
			}
		default:
			if v.IsZero() {
				t.Errorf("%s is missing", path)
			}
		}
	}
	for _, set := range Available()[:len(Available())-1] {
		check(set.Name, reflect.ValueOf(*set.asm))
	}
}
