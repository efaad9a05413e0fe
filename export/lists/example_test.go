package lists_test

import (
	"context"
	"fmt"
	"log"

	"github.com/deepbf/deepbf/export"
	"github.com/deepbf/deepbf/export/detect"
	"github.com/deepbf/deepbf/export/lists"
)

func Example() {
	bundle, err := export.Open("../testdata/v1.bundle")
	if err != nil {
		log.Fatal(err)
	}
	files := lists.Config{Block: []string{"testdata/rules.txt"}}
	set, err := lists.Load(context.Background(), files)
	if err != nil {
		log.Fatal(err)
	}
	detector, err := detect.New(bundle, detect.Config{Lists: set})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(*detector.Trace("https://www.files.test/Kit/login.php", false).Rule)

	// Later, when the file has been downloaded again. After an error the old lists stay.
	if set, err = lists.Reload(context.Background(), files, detector.Lists()); err == nil {
		err = detector.Reload(bundle, detect.Config{Lists: set})
	}
	fmt.Println(detector.Lists().Info()[0].Entries, err)
	// Output:
	// {rules.txt ||files.test/kit/}
	// 2 <nil>
}
