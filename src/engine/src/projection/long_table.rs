//! The statistics of the long table, each by year and replicate.

use rayon::prelude::*;

use super::Shape;
use super::columns::Column;

/// Those that are not among the [`Totals`].
pub const DERIVED_STATISTICS: usize = 3;

/// What a run found, each by year.
pub struct Totals<'a> {
    /// With the year's recruits.
    pub ssb: Vec<Column<'a>>,
    pub catch: Vec<Column<'a>>,
    pub biomass: Vec<Column<'a>>,
    pub catchable: Vec<Column<'a>>,
    pub factor: Vec<Column<'a>>,
    pub recruits: Vec<Column<'a>>,
    pub f_ratio: Vec<Column<'a>>,
}

impl<'a> Totals<'a> {
    /// The years of ten statistics in turn: spawning biomass, catch, biomass, catchable biomass, the rule's factor,
    /// the change and the ratio of the `youngest_f` from the year before the rule, recruits, harvest rate, and the F
    /// ratio. `store` must have room for the derived ones in every year in which the replicates differ.
    pub fn long_table(self, shape: &Shape, youngest_f: &[Column], store: &'a mut [f64]) -> Vec<Column<'a>> {
        let base = Column::Shared(youngest_f[shape.advice_from.clamp(1, shape.years) - 1].at(0));
        let of_f = |less: f64| youngest_f.iter().map(move |f| (*f, base, less));
        let rates = self.catch.iter().zip(&self.catchable).map(|(catch, catchable)| (*catch, *catchable, 0.0));
        let mut room = store.chunks_mut(shape.replicates);
        let with_room = |terms| match terms {
            (Column::Shared(_), Column::Shared(_), _) => (terms, None),
            _ => (terms, Some(room.next().expect("the store has room for every year that varies"))),
        };
        let work: Vec<_> = of_f(1.0).chain(of_f(0.0)).chain(rates).map(with_room).collect();
        let derived: Vec<Column> =
            work.into_par_iter().map(|((above, below, less), room)| quotient(above, below, less, room)).collect();
        let (of_f, rates) = derived.split_at(2 * shape.years);
        [
            &self.ssb,
            &self.catch,
            &self.biomass,
            &self.catchable,
            &self.factor,
            of_f,
            &self.recruits,
            rates,
            &self.f_ratio,
        ]
        .concat()
    }
}

/// above / below - less
fn quotient<'a>(above: Column, below: Column, less: f64, room: Option<&'a mut [f64]>) -> Column<'a> {
    let Some(values) = room else { return Column::Shared(above.at(0) / below.at(0) - less) };
    match (above, below) {
        (Column::Each(above), Column::Each(below)) => {
            values.iter_mut().zip(above).zip(below).for_each(|((value, above), below)| *value = above / below - less);
        }
        (Column::Each(above), Column::Shared(below)) => {
            values.iter_mut().zip(above).for_each(|(value, above)| *value = above / below - less);
        }
        _ => values.iter_mut().enumerate().for_each(|(i, value)| *value = above.at(i) / below.at(i) - less),
    }
    Column::of(values)
}
