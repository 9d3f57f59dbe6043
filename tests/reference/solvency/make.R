# Writes answers.json: the models of MEPS 2018 as R fits them, and a small plan simulated in plain R.
# Run from the repository's root: Rscript tests/reference/solvency/make.R
library(MASS); library(nnet); library(splines); library(jsonlite)
folder <- "resources/medactuary_resources/examples/"
members <- read.csv(paste0(folder, "meps2018_members.csv"))
episodes <- subset(read.csv(paste0(folder, "meps2018_episodes.csv")), is.na(amount) | amount > 0)
members$n <- as.vector(table(factor(episodes$member_id, members$member_id)))
episodes <- merge(episodes, members[c("member_id", "age", "sex")])
episodes$branch <- relevel(factor(episodes$branch), "office")
tight <- glm.control(epsilon = 1e-13, maxit = 200)
summed <- function(fit) list(coefficients = unname(coef(fit)), errors = unname(sqrt(diag(vcov(fit)))),
                             deviance = deviance(fit), aic = AIC(fit))

count <- glm.nb(n ~ age + sex, members, control = tight)
split <- multinom(branch ~ age + sex, episodes, reltol = 1e-15, maxit = 2000, trace = FALSE, Hess = TRUE)
dental <- subset(episodes, branch == "dental" & !is.na(amount))
gamma <- glm(amount ~ age + sex, Gamma("log"), dental, control = tight)
shape <- gamma.shape(gamma, eps.max = 1e-12, it.lim = 100)$alpha
lognormal <- lm(log(amount) ~ age + sex, dental)
knots <- sort(members$age)[floor(c(.05, .275, .5, .725, .95) * (nrow(members) - 1)) + 1]
curved <- glm.nb(n ~ ns(age, knots = knots[2:4], Boundary.knots = knots[c(1, 5)]) + sex, members, control = tight)
members$dental <- as.vector(table(factor(episodes$member_id[episodes$branch == "dental"], members$member_id)))
own <- glm.nb(dental ~ age + sex, members, control = tight)

# The small plan, with every kind of term. The family cap is shared pro rata before specific stop-loss.
plan <- read.csv(paste0(folder, "small_plan_members.csv"))
terms <- read.csv(paste0(folder, "benefit_terms.csv"))
terms[is.na(terms)] <- Inf
mu <- predict(count, plan, type = "response")
p <- predict(split, plan, type = "probs")[, terms$branch]
fits <- lapply(terms$branch, function(b) glm(amount ~ age + sex, Gamma("log"), episodes[episodes$branch == b, ], control = tight))
cost <- sapply(fits, predict, plan, type = "response")
phi <- sapply(fits, function(fit) summary(fit)$dispersion)
family <- as.integer(factor(plan$family_id))
bounds <- t(apply(p, 1, cumsum))[, 1:5]
size <- nrow(plan)
year <- function() {
  i <- rep(seq_len(size), rnbinom(size, size = count$theta, mu = mu))
  j <- 1 + rowSums(runif(length(i)) > bounds[i, ])
  y <- rgamma(length(i), shape = 1 / phi[j], scale = cost[cbind(i, j)] * phi[j])
  l <- pmin(pmax(y - pmax(terms$coinsurance[j] * y, terms$deductible[j]), 0), terms$episode_cap[j])
  k <- matrix(rowsum(c(l, numeric(size * 6)), c(i + size * (j - 1), seq_len(size * 6))), size)
  k <- k * pmin(pmax(rowSums(k) - 300, 0), 100000) / pmax(rowSums(k), 1e-9)
  by_family <- rowsum(k, family)
  k <- k * (pmin(by_family, rep(terms$family_cap, each = nrow(by_family))) / pmax(by_family, 1e-9))[family, ]
  sum(rowSums(k) - pmin(pmax(rowSums(k) - 20000, 0), 50000))
}
set.seed(1)
years <- matrix(replicate(50000, year()), ncol = 20)
figures <- function(k) c(mean = mean(k), sd = sd(k), var = unname(quantile(k, .995)) - mean(k),
                         es = mean(sort(k, TRUE)[seq_len(length(k) / 100)]) - mean(k))

write_json(list(
  source = paste0(R.version.string, ", MASS ", packageVersion("MASS"), ", nnet ", packageVersion("nnet")),
  count = c(summed(count), theta = count$theta),
  spline = list(theta = curved$theta, deviance = deviance(curved), aic = AIC(curved)),
  dental_count = c(summed(own), theta = own$theta),
  branch = list(coefficients = unname(coef(split)["dental", ]), deviance = deviance(split), aic = AIC(split),
                errors = unname(summary(split)$standard.errors["dental", ])),
  gamma = c(summed(gamma)[1:3], dispersion = summary(gamma)$dispersion,
            aic = 8 - 2 * sum(dgamma(dental$amount, shape, shape / fitted(gamma), log = TRUE))),
  lognormal = c(summed(lognormal)[1:3], dispersion = sigma(lognormal)^2, aic = AIC(lognormal) + 2 * sum(log(dental$amount))),
  small_plan = list(figures = as.list(figures(as.vector(years))), errors = as.list(apply(apply(years, 2, figures), 1, sd) / sqrt(20)))
), "tests/reference/solvency/answers.json", auto_unbox = TRUE, digits = NA, pretty = TRUE)
