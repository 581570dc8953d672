use super::*;
use crate::delay_difference::examples::{assert_gradient, log_determinant, problems, scattered};

/// Enough scattered points to bring every part of the whitening into play, with one long direction.
fn whitening<'a>(density: &Density<'a>) -> Whitening<'a> {
    let point = |number: u64| scattered(&density.guess(0.2 + 0.05 * (number % 7) as f64), 0.4, number);
    Whitening::fit(density, &(0..200).map(point).collect::<Vec<_>>(), &Control::default()).unwrap()
}

/// Wide enough to see past the single precision of the products.
const STEP: f64 = 0.02;

#[test]
fn the_whitening_has_the_inverse_gradient_and_jacobian_that_it_claims() {
    for problem in problems() {
        let layout = Layout::new(&problem);
        let whitening = whitening(&Density::new(&problem, &layout));
        let (mut tape, mut constant) = (whitening.tape(), None);
        let mut colour = |z: &[f64]| {
            let mut x = z.to_vec();
            (whitening.colour(z, &mut x, &mut tape), x)
        };
        for number in 0..3 {
            let z = scattered(&vec![0.0; layout.size], 1.0, number);
            let (log_jacobian, x) = colour(&z);
            assert!(whitening.whiten(&x).iter().zip(&z).all(|(back, z)| (back - z).abs() < 1e-3));
            let gap = log_jacobian - log_determinant(|z| colour(z).1, &z, STEP);
            assert!((gap - *constant.get_or_insert(gap)).abs() < 1e-2);

            let (weights, mut gradient, mut own_tape) = (scattered(&z, 5.0, 9), z.clone(), whitening.tape());
            whitening.colour(&z, &mut x.clone(), &mut own_tape);
            whitening.pull_back(&z, &weights, &mut gradient, &mut own_tape);
            let total = |z: &[f64]| {
                let (log_jacobian, x) = colour(z);
                log_jacobian + x.iter().zip(&weights).map(|(x, weight)| x * weight).sum::<f64>()
            };
            assert_gradient(total, &z, &gradient, STEP, 1e-2);
        }
    }
}
