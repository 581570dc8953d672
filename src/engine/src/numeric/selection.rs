//! Order statistics without sorting. The values are counted into bins of equal width, which says in which bin each
//! wanted rank lies; only those few bins are then searched.

/// The values at the given `ranks`, counted from 0. `None` if there are no values, or one is NaN.
pub fn order_statistics(values: &[f64], ranks: &[usize]) -> Option<Vec<f64>> {
    let [least, greatest] = range(values)?;
    if least == greatest {
        return Some(vec![least; ranks.len()]);
    }
    let inner = (values.len() / 4).clamp(1, 2048);
    let mut bins = vec![0u16; values.len()];
    find_bins(&mut bins, values, [least, greatest], inner);
    let mut counts = vec![0usize; inner + 2];
    bins.iter().for_each(|&bin| counts[usize::from(bin)] += 1);
    let mut ends = counts.clone();
    (1..ends.len()).for_each(|bin| ends[bin] += ends[bin - 1]);
    let bin_of = |rank: usize| ends.partition_point(|&end| end <= rank);
    // The place in `kept` where each wanted bin's next value goes. The two outer bins hold one value each.
    let (mut next, mut length) = (vec![usize::MAX; inner + 2], 0);
    for bin in ranks.iter().map(|&rank| bin_of(rank)).filter(|bin| (1..=inner).contains(bin)) {
        if next[bin] == usize::MAX {
            (next[bin], length) = (length, length + counts[bin]);
        }
    }
    let mut kept = vec![0.0; length];
    for (&bin, &value) in bins.iter().zip(values) {
        let next = &mut next[usize::from(bin)];
        if let Some(slot) = kept.get_mut(*next) {
            (*slot, *next) = (value, *next + 1);
        }
    }
    let at = |&rank: &usize| match bin_of(rank) {
        0 => least,
        bin if bin > inner => greatest,
        bin => *kept[next[bin] - counts[bin]..next[bin]].select_nth_unstable_by(rank - ends[bin - 1], f64::total_cmp).1,
    };
    Some(ranks.iter().map(at).collect())
}

#[multiversion::multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn range(values: &[f64]) -> Option<[f64; 2]> {
    // Whole numbers that sort as the values do, with NaN beyond infinity. Their least and greatest vectorise.
    let key = |bits: i64| bits ^ (((bits >> 63) as u64) >> 1) as i64;
    let (mut least, mut greatest) = (i64::MAX, i64::MIN);
    for value in values {
        let key = key(value.to_bits() as i64);
        (least, greatest) = (least.min(key), greatest.max(key));
    }
    Some([least, greatest].map(|end| f64::from_bits(key(end) as u64))).filter(|ends| ends[0] <= ends[1])
}

/// The bins 1 to `inner` part the range. The least and the greatest value have a bin to themselves, because many
/// replicates can share them: no catch under a ban, or the full F of the rule.
#[multiversion::multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
fn find_bins(bins: &mut [u16], values: &[f64], range: [f64; 2], inner: usize) {
    // Adding 2^52 rounds to a whole number and leaves it in the low bits.
    const ROUNDER: f64 = 4_503_599_627_370_496.0;
    let ([least, greatest], last) = (range, inner as f64);
    let scale = (last - 1.0) / (greatest - least);
    let (origin, scale) = if scale.is_normal() { (least, scale) } else { (0.0, 0.0) };
    for (bin, &value) in bins.iter_mut().zip(values) {
        let place = if value == greatest { last } else { (value - origin) * scale };
        let place = if value == least { -1.0 } else { place };
        *bin = (place + (ROUNDER + 1.0)).to_bits() as u16;
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::numeric::stream::replicate_stream;

    #[test]
    fn every_rank_is_that_of_a_full_sort() {
        let shapes: [fn(f64) -> f64; 7] = [
            |u| u - 0.5,
            |u| (300.0 * u).exp(),
            |u| (u * 7.0).floor(),
            |u| u.clamp(0.3, 0.6),
            |u| 1.0 + f64::EPSILON * (u * 3.0).floor(),
            |u| 1e-320 * u,
            |u| if (0.1..0.9).contains(&u) { (u - 0.5) * 1e308 } else { (u - 0.5) / 0.0 },
        ];
        for (shape, size) in shapes.iter().flat_map(|shape| [1, 2, 3, 16, 17, 100, 9000].map(|size| (shape, size))) {
            let mut rng = replicate_stream(3, size as u64);
            let mut values: Vec<f64> = (0..size).map(|_| shape(rng.random())).collect();
            let ranks: Vec<usize> = (0..size).step_by(1 + size / 200).chain([size - 1]).collect();
            let found = order_statistics(&values, &ranks).unwrap();
            values.sort_by(f64::total_cmp);
            assert_eq!(found, ranks.iter().map(|&rank| values[rank]).collect::<Vec<f64>>());
            values[size / 2] = f64::NAN;
            assert_eq!(order_statistics(&values, &ranks), None);
        }
        assert_eq!(order_statistics(&[], &[0]), None);
    }
}
