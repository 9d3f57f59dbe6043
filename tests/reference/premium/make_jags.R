# Freezes answers from JAGS and from base R for the two Brazilian plans. Run it here with Rscript.
library(rjags)
plans <- read.csv("../../../resources/medactuary_resources/examples/brazil_plans.csv")
answers <- list(jags = as.character(jags.version()))
for (name in c("NHC", "SHC")) {
  rows <- plans[plans$plan == name, ]
  table <- function(column) unclass(xtabs(rows[[column]] ~ rows$age_class + rows$month))
  insured <- table("insured")
  claims <- table("claims")
  amount <- rowSums(table("amount"))
  data <- list(
    A = nrow(insured), T = ncol(insured), H = 3, insured = insured, claims = claims, amount = amount,
    average = rowMeans(insured), usual = sum(amount) / sum(claims)
  )
  starts <- lapply(1:4, function(chain) list(
    first = log(insured[, 1]), last = log(insured[, ncol(insured)]), speed = rep(chain / 2 - 1, nrow(insured)),
    .RNG.name = "base::Mersenne-Twister", .RNG.seed = chain
  ))
  model <- jags.model("logistic.jags", data, starts, n.chains = 4, quiet = TRUE)
  update(model, 1000, progress.bar = "none")
  watched <- c(premium = "premium", claims = "total_claims", amount = "total_amount", insured = "total_insured")
  draws <- as.matrix(coda.samples(model, watched, 10000, progress.bar = "none"))
  points <- c(lower = 0.025, median = 0.5, upper = 0.975)
  predictive <- lapply(watched, function(node) as.list(c(
    mean = mean(draws[, node]), setNames(quantile(draws[, node], points), names(points))
  )))
  fit <- glm(claims ~ age_class + offset(log(insured)), poisson, rows)
  answers[[name]] <- list(predictive = predictive, pearson = sum(residuals(fit, "pearson")^2) / fit$df.residual)
}
jsonlite::write_json(answers, "jags.json", auto_unbox = TRUE, digits = 8, pretty = TRUE)
