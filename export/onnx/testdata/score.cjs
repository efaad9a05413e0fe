// Prints, as JSON, what onnxruntime-web makes of each FILE.onnx for the
// little-endian float32 rows in FILE.onnx.rows. A first argument --output=NAME
// picks another output than the probability.
const fs = require("node:fs");
const ort = require("onnxruntime-web");

async function main(paths) {
  ort.env.wasm.numThreads = 1;
  const name = paths[0].startsWith("--output=") ? paths.shift().slice("--output=".length) : "probability";
  const results = [];
  for (const path of paths) {
    const session = await ort.InferenceSession.create(fs.readFileSync(path));
    const values = new Float32Array(new Uint8Array(fs.readFileSync(path + ".rows")).buffer);
    const width = session.inputMetadata[0].shape[1];
    const output = await session.run({ features: new ort.Tensor("float32", values, [values.length / width, width]) });
    results.push(Array.from(output[name].data, Number));
    await session.release();
  }
  console.log(JSON.stringify(results));
}

main(process.argv.slice(2)).catch((error) => {
  console.error(error);
  process.exit(1);
});
