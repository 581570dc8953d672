skip_if_not_installed("rmarkdown")
skip_if_not(rmarkdown::pandoc_available("2.11"), "pandoc is not installed")

# What a reader sees in a document, and how many pictures it has.
read_report <- function(file) {
  as <- function(format) {
    out <- withr::local_tempfile()
    rmarkdown::pandoc_convert(file, format, output = out, options = c("--wrap=none", "--standalone", "--quiet"))
    paste(readLines(out, encoding = "UTF-8", warn = FALSE), collapse = " ")
  }
  list(text = gsub(" +", " ", as("plain")), structure = as("json"))
}

expect_report <- function(report, extension, shown, absent) {
  file <- withr::local_tempfile(pattern = "a 100% \u8cc7\u6e90", fileext = extension)
  testthat::expect_identical(render_report(report, file), file)
  document <- read_report(file)
  for (text in c(report$values$name, shown, report$tables$checksums$MD5)) {
    testthat::expect_match(document$text, text, fixed = TRUE)
  }
  testthat::expect_no_match(document$text, paste0(absent, "|:::|when=|v\\$"))
  count <- function(kind) sum(gregexpr(paste0("\"t\":\"", kind, "\""), document$structure, fixed = TRUE)[[1]] > 0)
  testthat::expect_identical(vapply(c("Image", "Table", "Code", "Math", "Emph", "Link"), count, 0, USE.NAMES = FALSE),
                             c(sum(lengths(report$figures)), length(report$tables), 0, 0, 0, 0))
}

thousands <- function(tonnes, digits = 0) format(round(tonnes / 1000, digits), big.mark = ",", nsmall = digits)
kilotonnes <- " \u5343\u30c8\u30f3"
kana <- "[\u3041-\u30ff]"

test_that("the report on reference points shows its figures in both languages", {
  msy <- report_points()$summary[1, ]
  expect_report(english_points(), ".html", absent = kana, shown = c(
    paste0("SBmsy (", thousands(msy$SSB), " thousand tonnes) as the target"),
    paste("(MSY) is", thousands(msy$Catch), "thousand tonnes")
  ))
  japanese <- points_content("ja", notes = list(remarks = c("# one", "1. two")))
  expect_report(japanese, ".docx", absent = "thousand|Summary", shown = c(
    paste0("SBmsy\uff08", thousands(msy$SSB), kilotonnes), paste0(thousands(msy$Catch), kilotonnes), "# one", "1. two"
  ))
})

test_that("the production-model report shows its figures in both languages", {
  expect_report(english_production(), ".docx", absent = kana,
                shown = c("Biomass in 2023 was 6.0 thousand tonnes", "MSY is 2.7 thousand tonnes", "<i>narrow</i>"))
  expect_report(production_content("ja", report_fits()[1], NULL), ".html", absent = "thousand|Summary|\u03b2",
                shown = paste0(" 2.7", kilotonnes))
})

test_that("an edited template is filled, and one that fails leaves the earlier report whole", {
  folder <- withr::local_tempdir()
  file <- file.path(folder, "report.html")
  template <- withr::local_tempfile(fileext = ".Rmd")
  write_template <- function(code) writeLines(c("---\ntitle: Ours\nparams:\n  report: null\n---", code), template)
  write_template("Our MSY is `r params$report$text$msy`.")
  render_report(english_points(), file, template = template)
  expect_match(read_report(file)$text, paste("Our MSY is", english_points()$values$msy), fixed = TRUE)
  earlier <- tools::md5sum(file)
  write_template("`r stop('broken')`")
  expect_error(suppressMessages(render_report(english_points(), file, template = template)), "broken",
               class = "shigen_error")
  expect_identical(tools::md5sum(list.files(folder, all.files = TRUE, full.names = TRUE, no.. = TRUE)), earlier)
})

test_that("the templates are listed for RStudio, and wrong files are refused", {
  expect_setequal(rmarkdown::available_templates("shigen"), c("reference-points", "production-model"))
  expect_refusal(render_report(english_points(), "report.pdf"), ".html or .docx")
  expect_refusal(render_report(english_points(), "report.html", lang = "ja"), "settings are fixed")
  expect_error(render_report(english_points(), file.path(tempfile(), "report.html")), class = "shigen_error_file")
})
