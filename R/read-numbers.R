# From the text of cells to numbers.

# The value of each text if `mark` is the decimal mark, or NA. Thousands may be set off in threes, and a star may
# mark a provisional value.
marked_numbers <- function(text, mark) {
  group <- if (mark == ".") "[, '\u2019\u2009\u202f]" else "[. '\u2019\u2009\u202f]"
  pattern <- sprintf(
    "^[-+]?(([0-9]+|[1-9][0-9]{0,2}(%s[0-9]{3})+)([%s][0-9]*)?|[%s][0-9]+)([eE][-+]?[0-9]+)?$", group, mark, mark
  )
  text <- sub(" ?[*\u203b\u2020]+$", "", text, perl = TRUE)
  text[!grepl(pattern, text, perl = TRUE)] <- NA
  as.numeric(chartr(",", ".", gsub(group, "", text, perl = TRUE)))
}

# Whether each text was meant as a number, even if it cannot be read as one, as "(12)", "<0.1" and "12 t" cannot.
is_figure <- function(text) {
  number <- "^[-+(<>~'*\u25b2\u25b3\u7d04 ]*[.,]?[0-9][0-9., '\u2019\u2009\u202f]*([eE][-+]?[0-9]+)?"
  figure <- grepl(number, text, perl = TRUE)
  rest <- sub(number, "", text[figure], perl = TRUE)
  odd <- which(figure)[rest != "" | startsWith(text[figure], "*")]
  if (length(odd)) {
    rest <- sub(number, "", text[odd], perl = TRUE)
    figure[odd] <- (grepl("^[)*\u203b\u2020]*[0-9]?$", rest, perl = TRUE) | is_word(rest, "unit")) &
      !is_word(text[odd], "note")
  }
  `dim<-`(figure, dim(text))
}

# The decimal mark that the `cells` prove, or else the one that goes with the file's separator.
decimal_mark <- function(grid, cells) {
  text <- cell_text(grid, cells)
  point <- marked_numbers(text, ".")
  comma <- marked_numbers(text, ",")
  votes <- c("." = sum(!is.na(point) & is.na(comma)), "," = sum(is.na(point) & !is.na(comma)))
  if (any(votes > 0)) {
    return(names(which.max(votes)))
  }
  doubtful <- which(point != comma & grepl(if (grid$separator == ";") "." else ",", text, fixed = TRUE))[1]
  if (!is.na(doubtful) && grid$separator != ",") {
    abort_cell(
      grid, cells[doubtful], "may be ", number_text(point[doubtful]), " or ", number_text(comma[doubtful]),
      ". Set `decimal` to \".\" or \",\"."
    )
  }
  if (grid$separator == ";") "," else "."
}

# The numbers in `cells`, which are positions in the grid; the result has their shape.
cell_numbers <- function(grid, cells, decimal = NULL) {
  text <- cell_text(grid, cells)
  decimal <- check_choice(decimal %||% decimal_mark(grid, cells), "decimal", c(".", ","))
  values <- marked_numbers(text, decimal)
  bad <- which(!is.finite(values))
  bad <- bad[!is_missing_mark(text[bad])][1]
  if (!is.na(bad)) {
    fault <- if (is_failed_formula(text[bad])) {
      "is a formula that has no value. Mend it in the spreadsheet and save again"
    } else {
      paste("is not a number with", quoted(decimal), "as its decimal mark. Correct it")
    }
    abort_cell(grid, cells[bad], fault, ", or leave the cell empty.")
  }
  `dim<-`(values, dim(cells))
}

# Whether each number in `totals` is the sum of its column of `parts`, to within their rounding; with `or_mean`, the
# sum or the mean. Both are text.
adds_up <- function(totals, parts, or_mean = FALSE) {
  agrees <- function(mark) {
    half_digit <- function(text) 0.5 * 10^-nchar(sub(sprintf("^[^%s]*[%s]?([0-9]*).*", mark, mark), "\\1", text))
    values <- array(marked_numbers(parts, mark), dim(parts))
    stated <- marked_numbers(totals, mark)
    sums <- colSums(values, na.rm = TRUE)
    slack <- half_digit(totals) + colSums(half_digit(parts) * !is.na(values)) + 1e-9 * abs(sums)
    count <- colSums(!is.na(values))
    near <- abs(stated - sums) <= slack | (or_mean & abs(stated - sums / count) <= half_digit(totals) + slack / count)
    isTRUE(all(near[is_figure(totals)]))
  }
  agrees(".") || (any(grepl(",", c(totals, parts), fixed = TRUE)) && agrees(","))
}
