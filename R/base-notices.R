# A notice is a kind, a fact and advice. The console gets both sentences, and a reader the fact.
# Notices travel in plain lists, so c() joins them and NULL is none.

# Whether a report gives the fact among its notes. Its other sections tell of the rest.
notice_kinds <- c(
  left_out = FALSE, kept = FALSE, coding = FALSE, response = FALSE, strata = FALSE, data = TRUE,
  covariate = TRUE, crowding = TRUE, method = TRUE, variance = TRUE, selection = TRUE,
  follow_up = TRUE
)

# One for each fact. `about` names the columns concerned.
notice <- function(kind, fact, advice = NULL, about = NULL) {
  stopifnot(kind %in% names(notice_kinds))
  if (length(fact) > 0) {
    lapply(unname(fact), function(one) {
      list(kind = kind, fact = one, advice = advice, about = about)
    })
  }
}

notice_text <- function(notices) {
  vapply(notices, function(one) paste(c(one$fact, one$advice), collapse = " "), "")
}

# Returns the notices, so that a result can keep what it announced.
announce <- function(notices) {
  if (length(notices) > 0) notify(notice_text(notices))
  notices
}

of_kind <- function(notices, kinds) Filter(function(one) one$kind %in% kinds, notices)

with_prefix <- function(notices, prefix) {
  lapply(notices, function(one) replace(one, "fact", paste0(prefix, one$fact)))
}

reader_facts <- function(notices) {
  vapply(of_kind(notices, names(which(notice_kinds))), `[[`, "", "fact")
}

warn_of <- function(notices) for (text in notice_text(notices)) warn(text)
