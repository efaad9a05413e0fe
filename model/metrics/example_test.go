package metrics_test

import (
	"fmt"

	"github.com/deepbf/deepbf/model/metrics"
)

func ExampleMeasure() {
	report := metrics.Measure([]metrics.Sample{
		{Score: 0.95, Malicious: true},
		{Score: 0.40, Malicious: true},
		{Score: 0.20},
		{Score: 0.05},
	}, 0.5)
	fmt.Println(report.Accuracy, report.Recall, report.AUC)
	// Output: 75.00% 50.00% 100.00%
}
