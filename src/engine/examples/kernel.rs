//! Times the projection of a seven-age stock, in nanoseconds per replicate-year. Run by bench/kernel.

use std::hint::black_box;
use std::time::Instant;

use shigen_engine::numeric::fishing::CatchEquation;
use shigen_engine::projection::record::Yearly;
use shigen_engine::projection::residuals::{Kind, Model, Past, Process};
use shigen_engine::projection::{
    Management, ManagementInput, Recruitment, Scales, Scenario, Shape, Source, Spawning, Stock, StockInput,
};
use shigen_engine::recruitment::Curve;
use shigen_engine::{Control, Result};

const YEARS: usize = 101;
const REPLICATES: usize = 4096;

fn main() -> Result<()> {
    let shape = Shape {
        ages: 7,
        years: YEARS,
        replicates: REPLICATES,
        first_year: 2018,
        recruit_age: 0,
        initial: 0,
        random_from: 1,
        advice_from: 1,
    };
    let weight = [94.0, 202.0, 264.0, 316.0, 349.0, 529.0, 645.0].repeat(YEARS);
    let maturity = [0.0, 0.0, 0.2, 0.8, 1.0, 1.0, 1.0].repeat(YEARS);
    let (f, m) = ([0.03, 0.11, 0.23, 0.42, 0.44, 0.8, 0.8].repeat(YEARS), vec![0.4; 7 * YEARS]);
    let mut numbers = vec![0.0; 7 * YEARS];
    numbers[..7].copy_from_slice(&[8000.0, 5000.0, 3000.0, 1700.0, 900.0, 500.0, 400.0]);
    let input = StockInput {
        numbers: Source::Plain(&numbers),
        biology: [&weight, &weight, &maturity].map(Source::from),
        density: [None; 3],
        own_weights: [false; 2],
        m: Source::Plain(&m),
        f: Source::Plain(&f),
        oldest: 6,
        plus_group: true,
        spawning: Spawning::BEFORE_RECRUITS,
        equation: CatchEquation::Pope(0.5),
    };
    let (stock, control) = (Stock::new(shape, &input)?, Control::default());
    let [a, b, sd, zeros, ones, off] =
        [0.00758, 1_056_000.0, 0.837, 0.0, 1.0, f64::NAN].map(|value| vec![value; YEARS]);
    let model = Model {
        code: 1.0,
        curve: Curve::HockeyStick,
        gamma: 0.0,
        a,
        b,
        sd,
        rho: 0.375,
        share_up_to: 1.0,
        seed_offset: 0,
    };
    let process = Process {
        models: vec![model],
        kind: Kind::Lognormal,
        block_length: 5,
        bias_correction: true,
        seed: 1,
        rounding: false,
        scales: Scales::NONE,
        recruit_age: 0,
    };
    let draws = process.draw(&Past { ssb: &[1e6], recruits: &[8000.0], pool: &[] }, REPLICATES, 0..YEARS, &control)?.0;
    let recruitment = Recruitment::new(&stock, &process.input(&draws, Source::Plain(&zeros)))?;
    for (name, limit) in [("constant F", -1.0), ("control rule", 1e6)] {
        let limit = vec![limit; YEARS];
        let rule = ManagementInput {
            beta: Source::Plain(&ones),
            limit: Source::Plain(&limit),
            ban: Source::Plain(&zeros),
            lag: Source::Plain(&zeros),
            target: Source::Plain(&zeros),
            adjustments: [Source::Plain(&off); 6],
            max_f: 20.0,
            max_exploitation: 0.99,
        };
        let management = Management::new(&shape, &rule)?;
        let scenario = Scenario::new(&stock, &recruitment, &management, &control);
        for threads in [1, 2] {
            println!(
                "{name}, {threads} thread(s): {:.2} ns",
                median_time(&scenario, threads) * 1e9 / (REPLICATES * YEARS) as f64
            );
        }
    }
    Ok(())
}

fn median_time(scenario: &Scenario, threads: usize) -> f64 {
    let once = |_| {
        let start = Instant::now();
        black_box(scenario.final_values(0.44, Yearly::Catch)).expect("the scenario is valid");
        start.elapsed().as_secs_f64()
    };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads can be started");
    shigen_engine::numeric::stats::median(&pool.install(|| (0..201).map(once).collect::<Vec<f64>>()))
}
