# Arguments that name years loosely.

# The positions in `axis` of the years in a set that may reach beyond it, as scripts write to mean "from then on".
years_within <- function(years, axis, name) {
  if (is.character(years) || is.factor(years)) {
    years <- parse_years(as.character(years))
  }
  at <- which(axis %in% check_numbers(years, name, whole = TRUE))
  if (!length(at)) {
    abort_input("`", name, "` holds none of the years ", min(axis), " to ", max(axis), ". Choose among them.")
  }
  at
}
