# Writes answers.json. Run from this folder: Rscript make_answers.R
# Each measure is written out term by term and minimised by lm.wfit; the appendix is iterated as printed,
# with (A.17) at every step. Nothing here uses the paper's theorems.
library(actuar)
library(jsonlite)
folder <- "../../../resources/medactuary_resources/examples/"

# `terms` has one row per squared term: w * (d[i] - d[j] - gap)^2. The last d follows from the balance.
minimise <- function(terms, members, cost) {
  k <- length(members)
  design <- outer(terms$i, 1:k, "==") - outer(terms$j, 1:k, "==")
  free <- design[, -k] - outer(design[, k], members[-k] / members[k])
  d <- lm.wfit(free, terms$gap - design[, k] * cost / members[k], terms$w)$coefficients
  unname(c(d, (cost - sum(members[-k] * d)) / members[k]))
}
pair_terms <- function(n, rate) {
  t <- expand.grid(i = 1:nrow(n), j = 1:nrow(n), x = 1:ncol(n))
  a <- cbind(t$i, t$x); b <- cbind(t$j, t$x)
  t$w <- n[a] * n[b] / colSums(n)[t$x]
  t$gap <- rate[a] - rate[b]
  t[t$w > 0, ]
}
market_terms <- function(n, rate, average) {
  t <- expand.grid(i = 1:nrow(n), j = 0, x = 1:ncol(n))
  a <- cbind(t$i, t$x)
  t$w <- n[a]
  t$gap <- average + rate[a] - (colSums(n * rate) / colSums(n))[t$x]
  t
}
named <- function(values, names) as.list(setNames(values, names))

cms <- read.csv(paste0(folder, "cms_market.csv"))
n <- xtabs(as.numeric(enrollees) ~ state + payer + year, cms)
b <- xtabs(spending ~ state + payer + year, cms)
class_rate <- apply(b, 2:3, sum) / apply(n, 2:3, sum)
index <- class_rate / class_rate[, "2020"]
level <- sweep(b / n, 2:3, index, "/")
pooled <- apply(n, 1:2, sum)
observed <- apply(n * level, 1:2, sum) / pooled
phi <- colMeans(apply(n * sweep(level, 1:2, observed)^2, 1:2, sum) / (dim(n)[3] - 1))
lambda <- diag(3)
for (step in 1:200) {
  z <- lapply(1:51, function(i) lambda %*% solve(diag(phi / pooled[i, ]) + lambda))
  eta <- solve(Reduce(`+`, z), Reduce(`+`, lapply(1:51, function(i) z[[i]] %*% observed[i, ])))[, 1]
  moves <- t(sapply(1:51, function(i) z[[i]] %*% (observed[i, ] - eta)))
  lambda <- t(moves) %*% sweep(observed, 2, eta) / 50
  lambda <- (lambda + t(lambda)) / 2
}
n20 <- n[, , "2020"]; b20 <- b[, , "2020"]
rates <- list(empirical = b20 / n20, credibility = sweep(moves, 2, eta, "+"))
costs <- list()
for (kind in names(rates)) {
  average <- sum(b20) / sum(n20)
  costs[[paste0("market-", kind)]] <- minimise(market_terms(n20, rates[[kind]], average), rowSums(n20), sum(b20))
  costs[[paste0("pairwise-", kind)]] <- minimise(pair_terms(n20, rates[[kind]]), rowSums(n20), sum(b20))
}
truth <- pair_terms(n20, rates$credibility)
residual <- lapply(costs, function(d) sqrt(weighted.mean((d[truth$i] - d[truth$j] - truth$gap)^2, truth$w)))

# With one class the appendix is the Buhlmann-Straub model with the iterative estimator.
one <- data.frame(state = 1:51, unclass(level[, "Medicaid", ]), unclass(n[, "Medicaid", ]))
fit <- cm(~state, one, ratios = 2:21, weights = 22:41, method = "iterative", tol = 1e-13)

funds <- read.csv(paste0(folder, "meps_funds.csv"))
uses <- read.csv(paste0(folder, "meps_fund_treatments.csv"))
m <- xtabs(members ~ fund + paste(sex, age_band), funds)
paid <- xtabs(benefits ~ fund + paste(sex, age_band), funds)
h <- xtabs(episodes ~ fund + paste(sex, age_band, treatment), uses)
q <- pair_terms(m, paid / m)
r <- pair_terms(h, xtabs(benefits ~ fund + paste(sex, age_band, treatment), uses) / h)
halves <- rbind(transform(q, w = w / sum(w)), transform(r, w = w / sum(w)))
u <- xtabs(members ~ paste(fund, age_band, sep = "|") + sex, funds)
unisex <- pair_terms(u, xtabs(benefits ~ paste(fund, age_band, sep = "|") + sex, funds) / u)

write_json(list(
  source = paste(R.version.string, "and actuar", packageVersion("actuar")),
  cms = list(
    eta = unname(eta), phi = unname(phi), lambda = unname(lambda),
    unit_cost = lapply(costs, named, rownames(n)), residual = residual
  ),
  medicaid = list(estimate = named(as.vector(predict(fit)), rownames(n)), variances = unname(unlist(fit$iterative))),
  meps = list(
    usage = named(minimise(r, rowSums(m), sum(paid)), rownames(m)),
    mixed = named(minimise(halves, rowSums(m), sum(paid)), rownames(m)),
    partial = named(minimise(unisex, rowSums(u), sum(paid)), rownames(u))
  )
), "answers.json", digits = NA, auto_unbox = TRUE, pretty = TRUE)
