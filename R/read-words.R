# The words by which the readers know a heading, a total or a note. They live in inst/reader-words.tsv, in English
# and Japanese, as regular expressions.

word_pattern <- function(kind) {
  if (is.null(cache$words)) {
    lines <- readLines(system.file("reader-words.tsv", package = "shigen"), encoding = "UTF-8")[-1]
    cache$words <- lapply(split(sub(".*\t", "", lines), sub("\t.*", "", lines)), paste, collapse = "|")
  }
  paste0("(?i)^(?:", paste(cache$words[kind], collapse = "|"), ")$")
}

# Whether each text is a word of one of the `kinds`, whatever its spaces, and with or without a part in brackets.
is_word <- function(text, kinds) {
  if (!any(nzchar(text))) {
    return(logical(length(text)))
  }
  text <- gsub("[\\s_.]", "", text, perl = TRUE)
  pattern <- word_pattern(kinds)
  grepl(pattern, gsub("[(].*[)]|\\[.*\\]|[*\u203b]+[0-9]?$", "", text, perl = TRUE), perl = TRUE) |
    grepl(pattern, gsub("^[(]|[)]$", "", text, perl = TRUE), perl = TRUE)
}

# A corner cell may head both ways, as in "age/year".
is_heading <- function(text, kinds) {
  is_word(sub("[/\\\\\u00a5].*", "", text), kinds) | is_word(sub(".*[/\\\\\u00a5]", "", text), kinds) |
    is_word(text, kinds)
}

is_unit <- function(text) grepl("^[(].*[)]$|^\\[.*\\]$", text) | is_word(text, "unit")

is_missing_mark <- function(text) text == "" | grepl(word_pattern("missing"), text, perl = TRUE)

# What a spreadsheet shows for a formula that failed, or for a number too wide for its column.
is_failed_formula <- function(text) grepl("^(#[A-Z/0_]+[!?]|#N/A|#{3,}|Err:[0-9]+|=[A-Za-z0-9$(].*)$", text)
