# Prints the CPU seconds that backbone's fastball takes to forget a table, which is a list of numbered edges.
suppressMessages(library(backbone))
edges <- read.table(commandArgs(trailingOnly = TRUE)[1])
rows <- unname(lapply(split(edges[[2]], edges[[1]]), sort))
trade <- function(count) backbone:::fastball_cpp(rows, count)
overlap <- function(count) sum(mapply(function(a, b) sum(a %in% b), rows, trade(count)))

count <- length(rows)
chance <- overlap(100 * count)
while (overlap(count) - chance > 0.01 * (nrow(edges) - chance)) count <- count + count %/% 8
cat(system.time(trade(100 * count))[["user.self"]] / 100)
