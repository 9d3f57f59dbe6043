# Prints the answers of the example stop-loss: its terms on each member's observed year, with no model.
# Run from the repository's root: Rscript tests/reference/solvency/observed.R
episodes <- subset(read.csv("resources/medactuary_resources/examples/meps2018_episodes.csv"), amount > 0)
spent <- with(episodes, as.vector(rowsum(amount, member_id)))
paid <- spent - pmin(pmin(spent, 1500) + 0.2 * pmax(spent - 1500, 0), 5000)
print(c(paid = sum(paid), recovery = sum(pmax(paid - 100000, 0))), digits = 12)
