# Makes panels.csv and actuar.json. Run it in this folder: Rscript actuar.R
# panels.csv is invented: 60 groups in 12 districts in 4 regions over 8 periods. The `ragged` rows are the
# `full` ones with cells and groups taken away.
suppressMessages({library(actuar); library(jsonlite)})
set.seed(2015)

nodes <- expand.grid(g = 1:5, d = 1:3, r = 1:4)
level <- 500 + rnorm(4, 0, 80)[nodes$r] + rnorm(12, 0, 45)[3 * nodes$r + nodes$d - 3] + rnorm(60, 0, 30)
slope <- rnorm(60, 6, 5)
size <- exp(rnorm(60, 4, 0.9))
i <- rep(1:60, each = 8)
full <- data.frame(
  region = paste0("R", nodes$r[i]), district = sprintf("D%02d", 3 * nodes$r[i] + nodes$d[i] - 3),
  group = sprintf("G%02d", i), period = rep(1:8, 60), exposure = ceiling(size[i] * runif(480, 0.6, 1.4)))
full$rate <- round(level[i] + slope[i] * (full$period - 4.5) + rnorm(480, 0, 400 / sqrt(full$exposure)), 2)
ragged <- full[runif(480) > 0.35 & !(i %in% c(1, 2, 3, 9, 17, 18, 31:35, 44, 60)), ]
write.csv(rbind(cbind(panel = "full", full), cbind(panel = "ragged", ragged)), "panels.csv",
          row.names = FALSE, quote = FALSE)

motor <- read.csv("../data/hachemeister.csv")
motor <- with(motor, data.frame(cohort = c(1, 2, 1, 2, 2)[state], group = state, period = quarter,
                                exposure = claim_count, rate = average_claim))
cms <- read.csv("../../../resources/medactuary_resources/examples/cms_state_payer_year.csv")
cms <- merge(cms, unique(read.csv("../../../resources/medactuary_resources/examples/cms_census_divisions.csv")[
  c("region", "division", "state")]))
cms <- with(cms[cms$payer == "Medicare", ], data.frame(region, division, group = state, period = year,
                                                       exposure = enrollees, rate = spending / enrollees))
panels <- list(full = full, ragged = ragged, hachemeister = motor, medicare = cms,
               medicare_recent = cms[cms$period >= 2015 & cms$period <= 2019, ])
growth <- coef(glm(rate ~ group + period, quasipoisson, panels$medicare_recent, weights = exposure,
                   control = list(epsilon = 1e-12)))[["period"]]
panels$medicare_trended <- transform(panels$medicare_recent, rate = rate * exp(growth * (2020 - period)))

# One row for each group, with numbered nodes in the order in which cm() reports them.
fit <- function(long, parents, method, ...) {
  keys <- c(parents, "group")
  wide <- unique(long[keys])
  wide <- wide[do.call(order, wide), , drop = FALSE]
  labels <- wide
  for (key in keys) wide[[key]] <- match(wide[[key]], unique(wide[[key]]))
  cell <- cbind(match(long$group, labels$group), long$period - min(long$period) + 1)
  x <- w <- matrix(NA_real_, nrow(wide), max(cell[, 2]))
  x[cell] <- long$rate
  w[cell] <- long$exposure
  formula <- reformulate(sapply(seq_along(keys), function(n) paste(keys[1:n], collapse = ":")))
  columns <- length(keys) + seq_len(ncol(x))
  model <- do.call(cm, list(formula, data.frame(wide, x, w), ratios = columns, weights = columns + ncol(x),
                            method = method, tol = 1e-13, maxit = 100000, ...))
  list(model = model, labels = labels)
}

methods <- c(unbiased = "Buhlmann-Gisler", ohlsson = "Ohlsson", iterative = "iterative")
nested <- function(panel, parents, estimator) {
  found <- fit(panels[[panel]], parents, methods[[estimator]])
  model <- found$model
  variances <- if (estimator == "iterative") model$iterative else model$unbiased
  listed <- function(x) unname(lapply(if (is.list(x)) x else list(x), function(v) I(unname(v))))
  list(panel = panel, parents = I(parents), estimator = estimator, collective = model$means[[1]],
       variances = unname(variances), labels = listed(lapply(found$labels, function(v) as.character(unique(v)))),
       z = listed(model$cred), estimates = listed(predict(model)))
}
trend <- function(panel, estimator) {
  periods <- length(unique(panels[[panel]]$period))
  found <- fit(panels[[panel]], character(), methods[[estimator]], regformula = ~time,
               regdata = data.frame(time = seq_len(periods)), adj.intercept = TRUE)
  model <- found$model
  variances <- if (estimator == "iterative") model$iterative else model$unbiased
  list(panel = panel, estimator = estimator, labels = as.character(found$labels$group),
       between = variances[[1]][1, 1], within = variances[[2]], z = model$cred[1, 1, ], z_slope = model$cred[2, 2, ],
       estimates = unname(predict(model, newdata = data.frame(time = periods + 1))))
}

answers <- list(source = paste("R actuar", packageDescription("actuar")$Version), nested = list(), trend = list())
for (estimator in names(methods)) {
  for (case in list(list("ragged", character()), list("ragged", "district"), list("full", c("region", "district")),
                    list("ragged", c("region", "district")), list("hachemeister", "cohort"),
                    list("medicare_recent", c("region", "division"))))
    answers$nested <- c(answers$nested, list(nested(case[[1]], case[[2]], estimator)))
}
answers$trended <- list(rate = exp(growth) - 1, flat = nested("medicare_trended", character(), "unbiased"),
                        nested = nested("medicare_trended", c("region", "division"), "unbiased"))
for (estimator in c("unbiased", "iterative")) {
  for (panel in c("full", "hachemeister", "medicare"))
    answers$trend <- c(answers$trend, list(trend(panel, estimator)))
}
write_json(answers, "actuar.json", auto_unbox = TRUE, digits = I(12), pretty = TRUE)
