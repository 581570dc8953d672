//! Random numbers for methods that need not match a seeded R result.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

/// The generator of one replicate. Its numbers depend on the seed and the replicate alone, so a
/// result is the same however the replicates are shared between threads or machines.
pub fn replicate_stream(seed: u64, replicate: u64) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(replicate);
    rng
}
