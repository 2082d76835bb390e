// The subcommands that list, hand out, make and check labs.
#pragma once

#include "cli/choices.hpp"

namespace heapgrade::cli {

int run_labs();
int run_lab_prepare();
int run_starter(const LabChoice& choice, std::string folder, const std::string& url,
                const std::optional<std::string>& plugin_language);
int run_export(const std::string& platform, const LabChoice& choice, const std::optional<std::string>& seed,
               std::string folder);
int run_lab_new(std::filesystem::path folder, const std::string& model,
                const std::vector<std::string>& solution);
int run_lab_check(const LabChoice& choice, bool mutants);

}  // namespace heapgrade::cli
