# Writes r_answers.json. Run from the root of the repository: Rscript tests/reference/severity/make_references.R
suppressMessages({library(survival); library(boot); library(nortest); library(MASS); library(actuar)})
set.seed(1)
examples <- "resources/medactuary_resources/examples/"
epa <- read.csv("tests/reference/data/epa_tccb.csv")$cost
stays <- subset(read.csv(paste0(examples, "meps2018_stays.csv")), full_cost > 0)
stages <- read.csv(paste0(examples, "simulated_stage_costs.csv"))

complete <- function(x) {
  y <- log(x); n <- length(x); unit <- mean(x)
  cox <- function(q) exp(mean(y) + var(y) / 2 + c(-1, 1) * q * sqrt(var(y) / n + var(y)^2 / (2 * (n - 1))))
  rival <- function(name) {
    fit <- suppressWarnings(fitdistr(x / unit, name, control = list(reltol = 1e-14)))
    list(shape = unname(fit$estimate[1]), log_likelihood = fit$loglik - n * log(unit))
  }
  list(
    mean = mean(x), cox = cox(qnorm(0.975)), cox_t = cox(qt(0.975, n - 1)), naive = exp(t.test(y)$conf.int[1:2]),
    large_sample = mean(x) + c(-1, 1) * qnorm(0.975) * sd(x) / sqrt(n),
    shapiro_wilk = unname(unlist(shapiro.test(y)[1:2])), lilliefors = unname(unlist(lillie.test(y)[1:2])),
    lognormal = list(log_likelihood = fitdistr(x, "lognormal")$loglik), gamma = rival("gamma"), weibull = rival("weibull")
  )
}

# The paper scales the studentized interval by the bootstrap's own standard error: hence var.t0.
bootstrap <- function(x, resamples, parametric, keep = FALSE) {
  moments <- function(x, i = seq_along(x)) c(mean(x[i]), mean((x[i] - mean(x[i]))^2) / length(x))
  draw <- function(x, p) rlnorm(length(x), p[1], p[2])
  b <- if (parametric) {
    boot(x, moments, resamples, sim = "parametric", ran.gen = draw, mle = c(mean(log(x)), sd(log(x))))
  } else boot(x, moments, resamples)
  ci <- boot.ci(b, type = c("norm", "stud", "basic", "perc"), var.t0 = var(b$t[, 1]), var.t = b$t[, 2])
  limits <- list(normal = ci$normal[2:3], studentized = ci$student[4:5], basic = ci$basic[4:5], percentile = ci$percent[4:5])
  if (keep) list(limits = limits, means = b$t[, 1], variances = b$t[, 2]) else limits
}

x <- stays$capped_cost
limit <- ifelse(is.na(stays$imposed_limit), Inf, stays$imposed_limit)
capped <- x >= limit
beyond <- function(cap, mu, sigma, k) {
  integrate(function(y) exp(k * y + dnorm(y, mu, sigma, log = TRUE)), log(cap), mu + 40 * sigma, rel.tol = 1e-12)$value /
    plnorm(cap, mu, sigma, lower.tail = FALSE)
}
caps <- c(20000, 30000, 50000)
priced <- c(caps, 100000, 250000)
correction <- function(rows) {
  fit <- survreg(Surv(x[rows], !capped[rows]) ~ 1, dist = "lognormal", control = survreg.control(rel.tolerance = 1e-13))
  mu <- unname(coef(fit)); sigma <- fit$scale
  covariance <- diag(c(1, sigma)) %*% vcov(fit) %*% diag(c(1, sigma))
  delta <- function(f, h = 1e-4) {
    g <- c(f(mu + h, sigma) - f(mu - h, sigma), f(mu, sigma + h) - f(mu, sigma - h)) / (2 * h)
    sqrt(drop(g %*% covariance %*% g))
  }
  corrected <- sapply(caps, beyond, mu, sigma, 1)
  list(
    mu = mu, sigma = sigma, errors = sqrt(diag(covariance)), log_likelihood = fit$loglik[1], corrected = corrected,
    process_error = sqrt(sapply(caps, beyond, mu, sigma, 2) - corrected^2),
    parameter_error = sapply(caps, function(cap) delta(function(m, s) beyond(cap, m, s, 1))),
    mean = mean(ifelse(capped, corrected[match(x, caps)], x)), limited_mean = levlnorm(priced, mu, sigma),
    limited_mean_error = sapply(priced, function(l) delta(function(m, s) levlnorm(l, m, s))),
    factor_error = sapply(priced, function(l) delta(function(m, s) levlnorm(l, m, s) / levlnorm(priced[1], m, s)))
  )
}
censored <- correction(rep(TRUE, length(x)))
profile <- function(theta) optimize(function(s) {
  sum(dlnorm(x[!capped], theta - s^2 / 2, s, log = TRUE), plnorm(x[capped], theta - s^2 / 2, s, FALSE, TRUE))
}, c(0.5, 3), maximum = TRUE, tol = 1e-10)$objective - censored$log_likelihood + qchisq(0.95, 1) / 2
top <- censored$mu + censored$sigma^2 / 2
weibull <- survreg(Surv(x, !capped) ~ 1, dist = "weibull")
gamma <- optim(c(0, 9), function(p) {
  -sum(dgamma(x[!capped], exp(p[1]), scale = exp(p[2]), log = TRUE),
       pgamma(x[capped], exp(p[1]), scale = exp(p[2]), lower.tail = FALSE, log.p = TRUE))
}, control = list(reltol = 1e-15))
curve <- survfit(Surv(x, !capped) ~ 1)

answers <- list(
  versions = c(R = R.version.string, sapply(c("survival", "boot", "nortest", "MASS", "actuar"), packageDescription, fields = "Version", simplify = FALSE)),
  epa = complete(epa), stays = lapply(split(stays$full_cost, stays$age_band), complete),
  stages = lapply(split(stages$cost, stages$stage), complete),
  resampled = bootstrap(epa, 199, FALSE, keep = TRUE),
  bootstrap = list(nonparametric = bootstrap(epa, 99999, FALSE), parametric = bootstrap(epa, 99999, TRUE)),
  capped = list(
    censored = censored, unlimited = correction(is.infinite(limit)),
    profile = exp(sapply(c(-1, 1), function(side) uniroot(profile, sort(top + c(0, side)), tol = 1e-12)$root)),
    weibull = list(shape = 1 / weibull$scale, log_likelihood = weibull$loglik[1]),
    gamma = list(shape = exp(gamma$par[1]), log_likelihood = -gamma$value),
    observed_mean = sapply(priced[1:4], function(l) unname(summary(curve, rmean = l)$table["rmean"])),
    recorded = c(mean(x), sd(x) / sqrt(length(x))),
    unlimited_only = c(mean(x[is.infinite(limit)]), sd(x[is.infinite(limit)]) / sqrt(sum(is.infinite(limit))))
  )
)
jsonlite::write_json(answers, "tests/reference/severity/r_answers.json", digits = I(15), auto_unbox = TRUE, pretty = TRUE)
