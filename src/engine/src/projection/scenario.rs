//! The input of a projection, checked and packed: the stock, its recruitment and its management.

use std::ops::RangeInclusive;

use super::Source;
use super::field::{Field, Packer, WIDTH};
use super::kernels::exponentiate;
use super::spawning::Spawning;
use crate::numeric::fishing::CatchEquation;
use crate::recruitment::Curve;
use crate::{Error, Result};

const ANY: RangeInclusive<f64> = f64::MIN..=f64::MAX;
const POSITIVE: RangeInclusive<f64> = 0.0..=f64::MAX;
const SHARE: RangeInclusive<f64> = 0.0..=1.0;
/// The most kinds of curve, and the most values of gamma, in one year.
const MOST_CURVES: usize = 100;

/// The axes. Years are positions from 0.
#[derive(Debug, Clone, Copy)]
pub struct Shape {
    pub ages: usize,
    pub years: usize,
    pub replicates: usize,
    /// The calendar year at position 0.
    pub first_year: i64,
    pub recruit_age: usize,
    /// The last year whose numbers are given.
    pub initial: usize,
    /// The first year of modelled recruitment.
    pub random_from: usize,
    /// The first year of the control rule.
    pub advice_from: usize,
}

impl Shape {
    pub fn blocks(&self) -> usize {
        self.replicates.div_ceil(WIDTH)
    }

    pub fn year_name(&self, year: usize) -> i64 {
        self.first_year + year as i64
    }

    fn packer(&self, rows: usize, first: usize) -> Packer<'_> {
        Packer { shape: self, rows, years: self.years, first: first.min(self.years) }
    }
}

/// A regression of weight or maturity on numbers. Its parameters are by age, and its noise by age and year.
#[derive(Clone, Copy)]
pub struct DensityInput<'a> {
    pub intercept: Source<'a>,
    pub slope: Source<'a>,
    pub least: Source<'a>,
    pub greatest: Source<'a>,
    pub noise: Source<'a>,
}

pub(super) struct Density {
    pub intercept: Field,
    pub slope: Field,
    pub least: Field,
    pub greatest: Field,
    pub noise: Field,
}

/// Positions in the arrays of biology.
pub(super) const WEIGHT: usize = 0;
pub(super) const CATCH_WEIGHT: usize = 1;
pub(super) const MATURITY: usize = 2;

#[derive(Clone, Copy)]
pub struct StockInput<'a> {
    pub numbers: Source<'a>,
    /// Weight, catch weight and maturity.
    pub biology: [Source<'a>; 3],
    /// Where one of those has a regression, its zeros are filled from numbers.
    pub density: [Option<DensityInput<'a>>; 3],
    /// Whether a user's function gives the weight, and the catch weight.
    pub own_weights: [bool; 2],
    pub m: Source<'a>,
    pub f: Source<'a>,
    /// The row of the oldest age.
    pub oldest: usize,
    pub plus_group: bool,
    pub equation: CatchEquation,
    pub spawning: Spawning,
}

impl StockInput<'_> {
    /// Whether the catch weights are the stock weights throughout.
    pub fn has_one_weight(&self) -> bool {
        let modelled = self.own_weights.contains(&true) || self.density[..MATURITY].iter().any(Option::is_some);
        !modelled && self.biology[WEIGHT] == self.biology[CATCH_WEIGHT]
    }

    /// The number of first years that are past, and the same in every replicate. A run gives one value for each.
    pub fn common_years(&self, shape: &Shape) -> usize {
        let (cells, past) = (shape.ages * shape.years, shape.ages * shape.initial);
        let first_varying = |source: &Source| {
            source.fits(cells, shape.replicates).then(|| source.varying(cells, past))?.iter().position(|&varies| varies)
        };
        let sources = self.biology.iter().chain([&self.numbers, &self.m, &self.f]);
        sources.filter_map(first_varying).min().unwrap_or(past) / shape.ages
    }
}

pub struct Stock {
    pub shape: Shape,
    pub(super) numbers: Field,
    pub(super) biology: [Field; 3],
    pub(super) density: [Option<Density>; 3],
    /// Whether each of those changes in the course of a run, by a regression or a user's function.
    pub(super) varies: [bool; 3],
    pub(super) own_weights: [bool; 2],
    pub(super) m: Field,
    pub(super) f: Field,
    pub(super) oldest: usize,
    pub(super) plus_group: bool,
    pub(super) equation: CatchEquation,
    pub(super) spawning: Spawning,
    /// Weight times maturity, in the years where all replicates share them.
    pub(super) spawning_weight: Vec<Option<Vec<f64>>>,
    /// The years whose recruits are given.
    pub(super) given: Vec<bool>,
}

impl Stock {
    pub fn new(shape: Shape, input: &StockInput) -> Result<Self> {
        let by_age = shape.packer(shape.ages, 0);
        let arrays = [
            ("naa_mat", input.numbers, POSITIVE),
            ("waa_mat", input.biology[WEIGHT], POSITIVE),
            ("waa_catch_mat", input.biology[CATCH_WEIGHT], POSITIVE),
            ("maa_mat", input.biology[MATURITY], SHARE),
            ("faa_mat", input.f, POSITIVE),
        ];
        let [numbers, weight, catch_weight, maturity, f] =
            arrays.map(|(name, source, range)| by_age.pack(name, source, range));
        let (numbers, biology) = (numbers?, [weight?, catch_weight?, maturity?]);
        let regression = |which: usize, name: &str| {
            let parameter =
                |source: Source| Packer { years: 1, ..by_age }.pack(&format!("{name}_par_mat"), source, ANY);
            let pack = |input: DensityInput| {
                Ok(Density {
                    intercept: parameter(input.intercept)?,
                    slope: parameter(input.slope)?,
                    least: parameter(input.least)?,
                    greatest: parameter(input.greatest)?,
                    noise: shape.packer(shape.ages, shape.initial).pack(
                        &format!("{name}_rand_mat"),
                        input.noise,
                        ANY,
                    )?,
                })
            };
            input.density[which].map(pack).transpose()
        };
        let density =
            [regression(WEIGHT, "waa")?, regression(CATCH_WEIGHT, "waa_catch")?, regression(MATURITY, "maa")?];
        let own = [input.own_weights[0], input.own_weights[1], false];
        let varies: [bool; 3] = std::array::from_fn(|which| own[which] || density[which].is_some());
        let recruits_are_mature =
            varies[MATURITY] || (0..shape.years).any(|year| biology[MATURITY].any(year, |share| share > 0.0));
        let spawning_weight = |year: usize| {
            let (weight, maturity) = (biology[WEIGHT].shared_year(year)?, biology[MATURITY].shared_year(year)?);
            (!varies[WEIGHT] && !varies[MATURITY]).then(|| weight.iter().zip(maturity).map(|(w, m)| w * m).collect())
        };
        Ok(Self {
            shape,
            spawning_weight: (0..shape.years).map(spawning_weight).collect(),
            given: (0..shape.years).map(|year| numbers.any(year, |n| n > 0.0)).collect(),
            numbers,
            biology,
            density,
            varies,
            own_weights: input.own_weights,
            m: by_age.pack_mortality("M_mat", input.m)?,
            f: f?,
            oldest: input.oldest,
            plus_group: input.plus_group,
            equation: input.equation,
            spawning: Spawning { with_recruits: input.spawning.with_recruits && recruits_are_mature, ..input.spawning },
        })
    }
}

/// Changes of unit around a curve f: recruits are `recruits` f(`ssb` S).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Scales {
    pub ssb: f64,
    pub recruits: f64,
}

impl Scales {
    pub const NONE: Self = Self { ssb: 1.0, recruits: 1.0 };
}

/// Each by year.
#[derive(Clone, Copy)]
pub struct RecruitmentInput<'a> {
    /// The codes of [`Curve::from_code`].
    pub curve: Source<'a>,
    pub a: Source<'a>,
    pub b: Source<'a>,
    pub rho: Source<'a>,
    pub innovation: Source<'a>,
    pub deviance: Source<'a>,
    pub bias: Source<'a>,
    /// Hatchery fish, or whatever else is added to the curve's recruits; in past years too.
    pub intercept: Source<'a>,
    pub gamma: Source<'a>,
    pub scales: Scales,
    /// Whether given recruits restart the autocorrelation of later years, if it is positive in every replicate.
    pub autocorrelated: bool,
}

pub struct Recruitment {
    pub(super) curve: Field,
    pub(super) gamma: Field,
    /// The curves that the replicates may follow in each year, with their codes and gammas.
    pub(super) curves: Vec<Vec<([f64; 2], Curve)>>,
    pub(super) scales: Scales,
    pub(super) a: Field,
    pub(super) b: Field,
    pub(super) deviance: Field,
    /// exp(deviance), which every run of a search reuses.
    pub(super) noise: Field,
    pub(super) intercept: Field,
    pub(super) restart: Option<Restart>,
}

/// What is needed to run the autocorrelation on from a given recruitment.
pub(super) struct Restart {
    pub from: usize,
    pub rho: Field,
    pub innovation: Field,
    pub bias: Field,
}

impl Recruitment {
    pub fn new(stock: &Stock, input: &RecruitmentInput) -> Result<Self> {
        let shape = &stock.shape;
        let years = shape.random_from..shape.years;
        let pack = |name: &str, source, range| {
            shape.packer(1, shape.random_from).pack(&format!("SR_mat[, , \"{name}\"]"), source, range)
        };
        let (curve, gamma) = (pack("SR_type", input.curve, POSITIVE)?, pack("gamma", input.gamma, POSITIVE)?);
        let rho = pack("rho", input.rho, -1.0..=1.0)?;
        let present = |year: usize| {
            let unknown = || {
                Error::Input(format!(
                    "`SR_mat[, , \"SR_type\"]` in {} must hold the codes of a few curves, such as 1 (HS), 2 (BH) and 3 (RI).",
                    shape.year_name(year)
                ))
            };
            let [codes, gammas] = [&curve, &gamma].map(|field| field.distinct(year, MOST_CURVES).ok_or_else(unknown));
            let (codes, gammas) = (codes?, gammas?);
            let pairs = codes.iter().flat_map(|&code| gammas.iter().map(move |&gamma| [code, gamma]));
            pairs.map(|key| Ok((key, Curve::from_code(key[0], key[1]).ok_or_else(unknown)?))).collect()
        };
        let restarts = |&year: &usize| input.autocorrelated && stock.given[year] && !rho.any(year, |rho| rho <= 0.0);
        if let Some(year) = years.clone().filter(restarts).find(|&year| stock.numbers.any(year, |n| n == 0.0)) {
            let year = shape.year_name(year);
            return Err(Error::Input(format!(
                "`naa_mat` gives recruits in {year} to some replicates only. Give them to all, or to none."
            )));
        }
        let restart = match years.clone().find(restarts) {
            Some(from) => Some(Restart {
                from,
                rho,
                innovation: pack("rand_resid", input.innovation, ANY)?,
                bias: pack("bias_factor", input.bias, ANY)?,
            }),
            None => None,
        };
        let deviance = pack("deviance", input.deviance, f64::MIN..=300.0)?;
        Ok(Self {
            curves: (0..shape.years).map(present).collect::<Result<_>>()?,
            curve,
            gamma,
            scales: input.scales,
            a: pack("a", input.a, POSITIVE)?,
            b: pack("b", input.b, POSITIVE)?,
            noise: deviance.map(exponentiate),
            deviance,
            intercept: shape.packer(1, 0).pack("SR_mat[, , \"intercept\"]", input.intercept, POSITIVE)?,
            restart,
        })
    }
}

/// Each by year. NaN switches off a reserve, a carry limit or a limit on change.
#[derive(Clone, Copy)]
pub struct ManagementInput<'a> {
    pub beta: Source<'a>,
    pub limit: Source<'a>,
    pub ban: Source<'a>,
    pub lag: Source<'a>,
    /// A catch to take; 0 for none.
    pub target: Source<'a>,
    /// Reserve rate, carry rate, reserve amount, carry amount, and the upper and lower multiples of last year's catch.
    pub adjustments: [Source<'a>; 6],
    pub max_f: f64,
    pub max_exploitation: f64,
}

#[derive(Clone)]
pub struct Management {
    pub(super) beta: Field,
    pub(super) limit: Field,
    pub(super) ban: Field,
    pub(super) lag: Field,
    pub(super) target: Field,
    pub(super) adjustments: [Field; 6],
    pub(super) max_f: f64,
    pub(super) max_exploitation: f64,
    pub(super) longest_lag: usize,
    /// The years in which any replicate has a given catch.
    pub(super) has_target: Vec<bool>,
    /// The years with a reserve or a limit on change.
    pub(super) adjusted: Vec<bool>,
}

impl Management {
    pub fn new(shape: &Shape, input: &ManagementInput) -> Result<Self> {
        let title = |name: &str| format!("HCR_mat[, , \"{name}\"]");
        let (advised, projected) = (shape.packer(1, shape.advice_from), shape.packer(1, shape.initial));
        let names = [
            "TAC_reserve_rate",
            "TAC_carry_rate",
            "TAC_reserve_amount",
            "TAC_carry_amount",
            "TAC_upper_CV",
            "TAC_lower_CV",
        ];
        let [a, b, c, d, e, f] = std::array::from_fn(|i| {
            projected.pack_optional(&title(names[i]), input.adjustments[i], if i == 0 { SHARE } else { POSITIVE })
        });
        let adjustments = [a?, b?, c?, d?, e?, f?];
        let lag = advised.pack(&title("year_lag"), input.lag, 0.0..=shape.years as f64)?;
        let years = shape.advice_from..shape.years;
        if let Some(year) = years.clone().find(|&year| lag.any(year, |lag| lag.fract() != 0.0 || lag > year as f64)) {
            let year = shape.year_name(year);
            return Err(Error::Input(format!(
                "The rule's `year_lag` in {year} must be a whole number that does not reach back past the first year."
            )));
        }
        let target = projected.pack(&title("expect_wcatch"), input.target, POSITIVE)?;
        let set = |which: usize, year: usize| adjustments[which].any(year, |x| !x.is_nan());
        let adjusted = |year: usize| {
            year >= shape.initial
                && (set(0, year) || set(2, year) || (years.contains(&year) && (set(4, year) || set(5, year))))
        };
        Ok(Self {
            beta: advised.pack(&title("beta"), input.beta, POSITIVE)?,
            limit: advised.pack(&title("Blimit"), input.limit, ANY)?,
            ban: advised.pack(&title("Bban"), input.ban, ANY)?,
            longest_lag: (0..)
                .find(|&most| !years.clone().any(|year| lag.any(year, |lag| lag > most as f64)))
                .unwrap_or(0),
            has_target: (0..shape.years).map(|year| year >= shape.initial && target.any(year, |q| q > 0.0)).collect(),
            adjusted: (0..shape.years).map(adjusted).collect(),
            lag,
            target,
            adjustments,
            max_f: input.max_f,
            max_exploitation: input.max_exploitation,
        })
    }

    pub fn with_beta(&self, beta: f64, years: &[usize]) -> Self {
        Self { beta: self.beta.with_value(beta, years), ..self.clone() }
    }
}
