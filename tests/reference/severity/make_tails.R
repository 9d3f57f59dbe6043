# Writes tails.json. Run from the root of the repository: Rscript tests/reference/severity/make_tails.R
suppressMessages({library(survival); library(actuar)})
stays <- subset(read.csv("resources/medactuary_resources/examples/meps2018_stays.csv"), full_cost > 0)
x <- stays$capped_cost
capped <- !is.na(stays$imposed_limit) & x >= stays$imposed_limit
curve <- survfit(Surv(x, !capped) ~ 1)
limited <- function(limit) unname(summary(curve, rmean = limit)$table[c("rmean", "se(rmean)")])

# Maximum likelihood on the costs from a floor up, given that they passed it.
truncated <- function(x, capped, floor, family) {
  capped <- capped[x >= floor]; x <- x[x >= floor]
  d <- get(paste0("d", family)); p <- get(paste0("p", family))
  natural <- function(theta) if (family == "lnorm") c(theta[2], exp(theta[1])) else exp(theta)
  above <- function(at, q) p(at, q[1], q[2], lower.tail = FALSE, log.p = TRUE)
  misfit <- function(theta) {
    q <- natural(theta)
    length(x) * above(floor, q) - sum(d(x[!capped], q[1], q[2], log = TRUE)) - sum(above(x[capped], q))
  }
  found <- list(par = c(0.1, log(mean(x))))
  for (again in 1:3) found <- optim(found$par, misfit, control = list(reltol = 1e-15, maxit = 5000))
  q <- natural(found$par)
  excess <- function(at) (get(paste0("m", family))(1, q[1], q[2]) - get(paste0("lev", family))(at, q[1], q[2])) / exp(above(at, q))
  list(shape = exp(found$par[1]), scale = exp(found$par[2]), log_likelihood = -found$value,
       share_below = 1 - exp(above(floor, q)), mean_above = floor + excess(floor), excess = excess)
}

# The stays under one cap: each tail adds its mean excess to the costs at the cap.
cap <- 20000; one <- pmin(stays$full_cost, cap); at_cap <- one >= cap
middle <- median(one[!at_cap]) * (1 + 1e-9)
spliced <- function(family, floor) mean(one) + mean(at_cap) * truncated(one, at_cap, floor, family)$excess(cap)
seen <- sapply(c(10000, 25000, 50000), limited)
answers <- list(
  limited_means = seen[1, ], limited_errors = seen[2, ],
  tails = c(spliced("lnorm", min(one)), spliced("weibull", min(one)), spliced("lnorm", middle), spliced("weibull", middle)),
  threshold = lapply(c(lognormal = "lnorm", pareto = "pareto"), function(family)
    head(truncated(stays$full_cost, rep(FALSE, nrow(stays)), 5000, family), -1))
)
json <- function(x) {
  if (is.list(x)) return(paste0("{", toString(sprintf('"%s": %s', names(x), sapply(x, json))), "}"))
  if (length(x) == 1) sprintf("%.10g", x) else paste0("[", toString(sprintf("%.10g", x)), "]")
}
writeLines(json(answers), "tests/reference/severity/tails.json")
