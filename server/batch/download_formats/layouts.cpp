#include "server/batch/download_formats/layouts.hpp"

#include <array>

#include "server/batch/download_formats/readers.hpp"

namespace heapgrade::batch {

std::span<const DownloadLayout> layouts() {
  static constexpr std::array kLayouts{DownloadLayout{"Gradescope", download_formats::gradescope},
                                       DownloadLayout{"Moodle", download_formats::moodle},
                                       DownloadLayout{"Blackboard", download_formats::blackboard},
                                       DownloadLayout{"Brightspace", download_formats::brightspace},
                                       DownloadLayout{"GitHub Classroom", download_formats::classroom},
                                       DownloadLayout{"Autolab", download_formats::autolab},
                                       DownloadLayout{"Canvas", download_formats::canvas},
                                       DownloadLayout{"folders", download_formats::folders}};
  return kLayouts;
}

}  // namespace heapgrade::batch
