# Writing a user's file.

check_file <- function(file, extensions, overwrite) {
  if (!is_string(file) || !fold(tools::file_ext(file)) %in% extensions) {
    refuse_argument(
      "file", paste("a path that ends in", listed(paste0(".", extensions), last = "or"))
    )
  }
  if (dir.exists(file) || file.access(dirname(file), 2) != 0) {
    abort(
      "file", "Cannot write ", quoted(file),
      ". Choose a file in a folder that exists and is writable."
    )
  }
  check_not_taken(file, overwrite)
}

check_not_taken <- function(path, overwrite) {
  if (!check_flag(overwrite) && file.exists(path)) {
    abort(
      "file", quoted(path),
      " exists. Choose another name, or give `overwrite = TRUE` to replace it."
    )
  }
}

need_pandoc <- function(purpose) {
  need_package("rmarkdown", purpose)
  if (!rmarkdown::pandoc_available()) {
    abort("package", purpose, " needs pandoc. Install it from pandoc.org.")
  }
}

# A rename within the folder is atomic, so `file` is never left half written. A file that exists
# keeps its permissions, and a link to one stays a link.
replace_file <- function(file, source) {
  exists <- file.exists(file)
  target <- if (exists) normalizePath(file) else file
  if (exists) Sys.chmod(source, file.mode(target) | "400", use_umask = FALSE)
  staged <- tempfile(".report", dirname(target))
  on.exit(unlink(staged))
  if (!file.copy(source, staged) || exists && !Sys.chmod(staged, file.mode(target), FALSE) ||
        !file.rename(staged, target)) {
    abort(
      "file", "Cannot write ", quoted(file), ". Close it if it is open, and check the free space."
    )
  }
}
