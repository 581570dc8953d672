//! The population: growth, equilibrium, dynamics, MSY and the forecast.

mod biology;
mod cohorts;
mod forecast;
pub mod growth;
mod msy;
mod stock;

pub use biology::{Biology, Fish};
pub use cohorts::{Cohorts, Window};
pub use forecast::{Forecast, forecast};
pub use msy::{Msy, msy};
pub use stock::{Curve, Slopes, Start, Stock};
