//! Jobs that make compact vectors, and that read the columns of any array without forming it.

use extendr_api::prelude::*;
use extendr_ffi::SEXP;
use rayon::prelude::*;
use shigen_engine::Result;
use shigen_engine::numeric::stats::known_quantiles;
use shigen_engine::projection::{Column, Source};

use crate::args::wrong;
use crate::compact::{Element, Held, Layout, compact, elements};
use crate::output::{Store, numbers, plain_vectors};
use crate::{Args, Job, Session};

pub fn find(job: &str) -> Option<Job> {
    Some(match job {
        "spread" => spread,
        "join" => join,
        "columns" => columns,
        "layout" => layout,
        "quantiles" => quantiles,
        _ => return None,
    })
}

fn layout_of(args: &Args) -> Result<Layout> {
    let layout = Layout { cells: args.count("cells")?, replicates: args.count("replicates")? };
    if layout.cells * layout.replicates > 0 { Ok(layout) } else { Err(wrong("nsim", "at least 1")) }
}

/// The columns of some layers, in the order of their cells, and the stores that hold them.
pub struct Layers<'a> {
    pub columns: Vec<Column<'a>>,
    pub stores: Vec<Robj>,
}

impl<'a> Layers<'a> {
    /// Those of `name`, an array or a list of layers. A compact array lends its columns. Of any other, those that vary
    /// are copied to a new store, which is put into `store`.
    pub fn of(
        args: &'a Args,
        name: &str,
        layout: Layout,
        store: &'a mut Option<Store>,
        session: &Session,
    ) -> Result<Self> {
        Self::from_sources(&args.layers(name, layout)?, args.stores(name)?, layout, store, session)
    }

    /// The columns of `layers` must lie in the `stores`.
    pub fn from_sources(
        layers: &[Source<'a>],
        mut stores: Vec<Robj>,
        layout: Layout,
        store: &'a mut Option<Store>,
        session: &Session,
    ) -> Result<Self> {
        let Layout { cells, replicates } = layout;
        let copied =
            |layer: &Source| if let Source::Plain(_) = layer { layer.varying(cells, cells) } else { Vec::new() };
        let varying: Vec<Vec<bool>> = layers.iter().map(copied).collect();
        let room = |varying: &[bool]| replicates * varying.iter().filter(|&&varies| varies).count();
        let store = store.insert(Store::new(room(&varying.concat()))?);
        stores.push(store.handle());
        let mut rest = store.values();
        let idle = rest.is_empty();
        let columns = |(layer, varying): (&Source<'a>, &Vec<bool>)| match layer {
            Source::Columns(columns) => columns.to_vec(),
            Source::Plain(values) if idle => values[..cells].iter().copied().map(Column::Shared).collect(),
            _ => layer.copy_columns(varying, replicates, rest.split_off_mut(..room(varying)).unwrap_or_default()),
        };
        let all = || layers.iter().zip(&varying).flat_map(columns).collect();
        Ok(Self { columns: if idle { all() } else { session.run(|_| Ok(all()))? }, stores })
    }
}

/// Makes each of `arrays` from its `layers`, which have the `cells` of one replicate or of all, with its `attributes`.
fn spread(args: &Args, session: &Session) -> Result<Robj> {
    let one = |array: &Args| {
        let (layout, mut store) = (layout_of(array)?, None);
        let layers = Layers::of(array, "layers", layout, &mut store, session)?;
        compact(&layers.columns, layout, &layers.stores, array.object("attributes").ok())
    };
    Ok(List::from_values(args.groups("arrays")?.iter().map(one).collect::<Result<Vec<Robj>>>()?).into())
}

/// A compact vector of doubles, integers or strings. `values` has the values of each column in turn: one, or one for
/// each replicate if the column is `varying`. `order` says which column each cell of each layer has.
fn join(args: &Args, _: &Session) -> Result<Robj> {
    fn join_as<T: Element>(args: &Args, store: &Robj) -> Option<Result<Robj>> {
        let mut rest = elements::<T>(store)?;
        let mut build = || {
            let layout = layout_of(args)?;
            let column = |&varies: &usize| match rest.split_off(..if varies > 0 { layout.replicates } else { 1 }) {
                Some(values) => Ok(if varies > 0 { Column::Each(values) } else { Column::Shared(values[0]) }),
                None => Err(wrong("values", "as long as its columns")),
            };
            let distinct: Vec<Column<T>> = args.counts("varying")?.iter().map(column).collect::<Result<_>>()?;
            let columns: Vec<Column<T>> =
                args.positions("order", distinct.len())?.iter().map(|&k| distinct[k]).collect();
            compact(&columns, layout, std::slice::from_ref(store), args.object("attributes").ok())
        };
        Some(build())
    }
    let store = args.object("values")?;
    let joined = join_as::<f64>(args, store).or_else(|| join_as::<i32>(args, store));
    joined.or_else(|| join_as::<SEXP>(args, store)).unwrap_or_else(|| Err(wrong("values", "numbers or text")))
}

/// The `cells` and `replicates` of `x`, if it is compact.
fn layout(args: &Args, _: &Session) -> Result<Robj> {
    let x = args.object("x")?;
    let found = Held::<f64>::of(x).map(|held| held.layout).or_else(|| Held::<i32>::of(x).map(|held| held.layout));
    let found = found.or_else(|| Held::<SEXP>::of(x).map(|held| held.layout));
    Ok(found.map_or(().into(), |layout| vec![layout.cells as f64, layout.replicates as f64].into()))
}

/// The `wanted` columns of `x`, counted through its layers, each with one value or with one for each replicate. `x` is
/// compact, or an array of doubles.
fn columns(args: &Args, session: &Session) -> Result<Robj> {
    fn picked<T: Element>(args: &Args, columns: &[Column<T>]) -> Result<Robj> {
        let wanted = args.positions("wanted", columns.len())?;
        let values = wanted.iter().map(|&k| match &columns[k] {
            Column::Shared(value) => std::slice::from_ref(value),
            Column::Each(values) => values,
        });
        plain_vectors(&values.collect::<Vec<&[T]>>())
    }
    let x = args.object("x")?;
    if let Some(held) = Held::<i32>::of(x) {
        return picked(args, held.columns());
    }
    if let Some(held) = Held::<SEXP>::of(x) {
        return picked(args, held.columns());
    }
    picked(args, &Layers::of(args, "x", layout_of(args)?, &mut None, session)?.columns)
}

/// The quantiles at `probabilities` of each of the `columns` in turn.
fn quantiles(args: &Args, session: &Session) -> Result<Robj> {
    let (columns, probabilities) = (args.vectors("columns")?, args.numbers("probabilities")?);
    let of_column = |values: &&[f64]| known_quantiles(values, probabilities);
    Ok(numbers(&session.run(|_| Ok(columns.par_iter().flat_map_iter(of_column).collect::<Vec<f64>>()))?))
}
