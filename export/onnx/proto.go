package onnx

import (
	"encoding/binary"
	"math"

	"google.golang.org/protobuf/encoding/protowire"
)

// message is an encoded protocol buffer. The field numbers in this file are
// those of onnx.proto.
type message []byte

func (m message) int(field protowire.Number, value int) message {
	return protowire.AppendVarint(protowire.AppendTag(m, field, protowire.VarintType), uint64(value))
}

func (m message) bytes(field protowire.Number, value []byte) message {
	return protowire.AppendBytes(protowire.AppendTag(m, field, protowire.BytesType), value)
}

func (m message) text(field protowire.Number, value string) message {
	return m.bytes(field, []byte(value))
}

// Values of TensorProto.DataType and AttributeProto.AttributeType.
const (
	tensorFloat   = 1
	tensorInt64   = 7
	attributeInt  = 2
	attributeInts = 7
)

func modelProto(graph message, metadata [][2]string) message {
	const irVersion, opset = 7, 13
	m := message{}.int(1, irVersion).text(2, "deepbf").bytes(7, graph).bytes(8, message{}.int(2, opset))
	for _, entry := range metadata {
		m = m.bytes(14, message{}.text(1, entry[0]).text(2, entry[1]))
	}
	return m
}

func graphProto(nodes, constants []message, input message, outputs []message) message {
	m := message{}.text(2, "deepbf").bytes(11, input)
	for _, output := range outputs {
		m = m.bytes(12, output)
	}
	for _, node := range nodes {
		m = m.bytes(1, node)
	}
	for _, constant := range constants {
		m = m.bytes(5, constant)
	}
	return m
}

func nodeProto(op, output string, inputs []string, attributes []message) message {
	m := message{}.text(2, output).text(3, output).text(4, op)
	for _, input := range inputs {
		m = m.text(1, input)
	}
	for _, attribute := range attributes {
		m = m.bytes(5, attribute)
	}
	return m
}

func intAttribute(name string, value int) message {
	return message{}.text(1, name).int(3, value).int(20, attributeInt)
}

func intsAttribute(name string, values ...int) message {
	m := message{}.text(1, name).int(20, attributeInts)
	for _, value := range values {
		m = m.int(8, value)
	}
	return m
}

func tensorProto(name string, dataType int, dims []int, raw []byte) message {
	m := message{}.int(2, dataType).text(8, name).bytes(9, raw)
	for _, dim := range dims {
		m = m.int(1, dim)
	}
	return m
}

func floatTensor(name string, values []float32, dims []int) message {
	raw := make([]byte, 0, 4*len(values))
	for _, value := range values {
		raw = binary.LittleEndian.AppendUint32(raw, math.Float32bits(value))
	}
	return tensorProto(name, tensorFloat, dims, raw)
}

func intTensor(name string, values []int) message {
	var raw []byte
	for _, value := range values {
		raw = binary.LittleEndian.AppendUint64(raw, uint64(value))
	}
	return tensorProto(name, tensorInt64, []int{len(values)}, raw)
}

// rowsInfo declares a float32 value of any number of rows.
func rowsInfo(name string, width int) message { return typedRowsInfo(name, tensorFloat, width) }

func typedRowsInfo(name string, dataType, width int) message {
	shape := message{}.bytes(1, message{}.text(2, "rows")).bytes(1, message{}.int(1, width))
	tensor := message{}.int(1, dataType).bytes(2, shape)
	return message{}.text(1, name).bytes(2, message{}.bytes(1, tensor))
}
