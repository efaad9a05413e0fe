// Package evolve searches for a CNN architecture with the genetic algorithm of
// EvoCNN (Sun et al.): variable-length genomes, slack binary tournaments,
// simulated binary crossover, polynomial mutation and elitist survival. A [Config]
// can add an embedding and training settings to the [Genome], operators that take
// smaller steps, and successive halving within each generation.
//
// It knows architectures and fitness, and nothing of data or training: [Search]
// hands each generation's new genomes to an [Evaluator]. A search is a pure
// function of its [Config] and of the results it is given, so it is the same on
// any number of workers, and is resumed by replaying stored results.
package evolve
