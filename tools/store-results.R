# Stores a result of each class that tests/testthat/stored/ does not have yet, with its table. The tests
# open them, to show that what users saved stays usable. A stored file is never replaced.
#
#   R_LIBS=target/library Rscript tools/store-results.R

library(shigen)
grDevices::pdf(NULL)
set.seed(1)

# Small results, where those of the examples are too large to keep.
dat <- lapply(example_stock("fourage"), function(x) if (!is.null(x)) x[as.character(2008:2019)])
stock <- vpa(dat, tune = TRUE, sel.f = c(0.3, 1, 1, 0.3), use.index = 1, abund = "N", fc.year = 2019)
series <- get.SRdata(R.dat = c(4, 7, 9, 8, 12, 9, 7, 11) * 500, SSB.dat = 1:8 * 4e4)
fit <- fit.SR(series, "BH")
plan <- make_future_data(
  stock, nsim = 2, nyear = 8, future_initial_year_name = 2019, start_F_year_name = 2020, start_ABC_year_name = 2020,
  start_biopar_year_name = 2020, start_random_rec_year_name = 2020, waa_year = 2019, maa_year = 2019, M_year = 2019,
  faa_year = 2019, res_SR = fit, silent = TRUE
)
run <- future_vpa(plan$data)
points <- est_MSYRP(plan, calc_yieldcurve = FALSE)
runs <- beta.simulation(run$input, 1)
production <- fit.spict(flathead_input())
settings <- c(ddm_example("year"), chains = 1, iter = 70, warmup = 50, thin = 1)
bayesian <- suppressWarnings(do.call(fit.DDM, settings))
logbook <- data.frame(year = rep(2011:2014, 20), cpue = rgamma(80, 2))
results <- list(
  standardize_cpue(logbook, cpue ~ year),
  production, spm_ensemble(production, draws = 20), spm_project(production, 1, replicates = 10, future_indices = 2),
  bayesian, suppressWarnings(retro(bayesian, 1)),
  stock, retro.est(stock, 1), boo.vpa(stock, 2), autocalc_ridgevpa(stock$input, "SSB", 1), ref.F(stock, plot = FALSE),
  fit, boot.SR(fit, n = 3), jackknife.SR(fit, FALSE), prof.likSR(fit, length = 9), plan, run, points, runs,
  make_kobeII_table(runs$tb, stock), hcr_tables(plan, 1), make_kobe_ratio(stock, points), msy_uncertainty(plan, n = 3)
)

# Every other class comes from the first line of the examples that gives one.
for (page in tools::Rd_db("shigen")) {
  file <- tempfile()
  tools::Rd2ex(page, file)
  scope <- new.env()
  for (line in if (file.exists(file)) parse(file)) {
    utils::capture.output(value <- suppressWarnings(suppressMessages(eval(line, scope))))
    if (!is.null(attr(value, "shigen")) && !inherits(value, "report_content")) results <- c(results, list(value))
  }
}

for (result in results) {
  folder <- file.path("tests", "testthat", "stored", paste0("format-", attr(result, "shigen")$format))
  file <- file.path(folder, paste0(class(result)[1], ".rds"))
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  if (!file.exists(file)) saveRDS(list(result = result, table = as.data.frame(result)), file, compress = "xz")
}
