//! Jobs of the engine's `projection` module.

mod draws;
mod input;
mod points;
mod run;
mod tables;

use crate::Job;

pub fn find(job: &str) -> Option<Job> {
    Some(match job {
        "residuals" => draws::residuals,
        "resample" => draws::resample,
        "density" => draws::density,
        "run" => run::run,
        "search" => points::search,
        "reference_points" => points::reference_points,
        "statistics" => points::statistics,
        "final_statistics" => points::final_statistics,
        "msy_by_curve" => points::msy_by_curve,
        "yearly_moments" => tables::yearly_moments,
        "beta_tables" => tables::beta_tables,
        "run_measures" => tables::run_measures,
        "long_table" => tables::long_table,
        _ => return None,
    })
}
