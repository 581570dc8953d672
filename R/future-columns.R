# Arrays over replicates, read and made without being formed.
#
# The arrays of a projection and the columns of its long table are compact: for each cell they hold one value if the
# replicates share it, and else a column of values. R sees them whole, and forms the whole when a function asks for its
# address, as arithmetic and `rowMeans()` do; indexing does not. A `layout` is a list of the number of `cells` in a
# replicate and of `replicates`. Several layers of that size may follow one another.

# NULL unless `x` is compact.
compact_layout <- function(x) {
  found <- if (is.atomic(x) && length(x)) engine("arrays.layout", list(x = x))
  if (!is.null(found)) list(cells = found[1], replicates = found[2])
}

# That of an array whose replicates are its axis `along`: 3 for arrays by age, and 2 for those with layers.
array_layout <- function(x, along) list(cells = prod(dim(x)[seq_len(along - 1)]), replicates = as.double(dim(x)[along]))

yearly_layout <- function(axes) list(cells = as.double(length(axes$years)), replicates = as.double(axes$nsim))

# A list of the `wanted` columns, counted through the layers. `x` is compact, or an array of numbers.
columns_of <- function(x, layout, wanted = seq_len(length(x) / layout$replicates)) {
  engine("arrays.columns", c(list(x = x, wanted = wanted - 1), layout))
}

# The compact vector that has the `columns` in this `order`.
from_columns <- function(columns, layout, order = seq_along(columns), attributes = NULL) {
  parts <- list(values = unlist(columns, use.names = FALSE), varying = as.integer(lengths(columns) > 1))
  engine("arrays.join", c(parts, layout, list(order = order - 1L, attributes = attributes)))
}

# Each of the `values` repeated `each` times.
repeated <- function(values, each) {
  plain <- typeof(values) %in% c("double", "integer", "character") && is.null(names(values))
  if (!plain || !(is.factor(values) || is.null(attributes(values)))) {
    return(rep(values, each = each))
  }
  from_columns(as.list(as.vector(unclass(values))), list(cells = 1, replicates = each), attributes = attributes(values))
}

# The columns of an array, in a list that has the array's other two axes.
array_cells <- function(x, along) array(columns_of(x, array_layout(x, along)), dim(x)[-along], dimnames(x)[-along])

# Those of one layer of an array of years by replicates by layers.
layer_columns <- function(x, name) {
  columns_of(x, array_layout(x, 2), (match(name, layer_names(x)) - 1) * nrow(x) + seq_len(nrow(x)))
}

# `x` with the cells `[rows, columns]` of array_cells() set to `values` in every replicate.
with_cells <- function(x, along, rows, columns, values) {
  cells <- array_cells(x, along)
  cells[rows, columns] <- as.double(values)
  from_columns(cells, array_layout(x, along), attributes = attributes(x))
}

# The mean of each column over `replicates`, as rowMeans() of the whole would give it.
column_means <- function(columns, replicates) {
  mean_of <- function(values) .colMeans(rep_len(values, replicates), replicates, 1)
  shared <- lengths(columns) == 1
  values <- unlist(columns[shared])
  means <- numeric(length(columns))
  means[shared] <- vapply(unique(values), mean_of, 0)[match(values, unique(values))]
  means[!shared] <- vapply(columns[!shared], mean_of, 0)
  means
}

# rowMeans(x, dims = 2) of an array by age.
replicate_means <- function(x) array(column_means(array_cells(x, 3), dim(x)[3]), dim(x)[1:2], dimnames(x)[1:2])

# A row for each column, of what quantile(na.rm = TRUE) gives.
column_quantiles <- function(columns, probabilities) {
  found <- engine("arrays.quantiles", list(columns = lapply(columns, as.double), probabilities = probabilities))
  matrix(found, ncol = length(probabilities), byrow = TRUE)
}

# Whether two arrays have the same numbers, to within rounding.
same_arrays <- function(x, y, along) {
  if (!identical(dim(x), dim(y))) {
    return(FALSE)
  }
  cells <- lapply(list(x, y), array_cells, along)
  differ <- !mapply(identical, cells[[1]], cells[[2]])
  values <- lapply(cells, function(cells) unlist(lapply(cells[differ], rep_len, dim(x)[along])))
  isTRUE(all.equal(values[[1]], values[[2]], 1e-9))
}

# The mean over replicates, at each age, of one year of an array of ages by years by replicates.
mean_at_age <- function(array, year, ages = seq_len(nrow(array))) rowMeans(matrix(array[ages, year, ], length(ages)))
