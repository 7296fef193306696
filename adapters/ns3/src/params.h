/* The core's parameters as attributes of HydroRouting. */
#ifndef HYDRO_NS3_PARAMS_H
#define HYDRO_NS3_PARAMS_H

#include "ns3/hydro-routing.h"

#include <string>

namespace ns3
{

/** One of the core's names in camel case. */
std::string HydroAttributeName(const std::string &name);

/** Gives `type` an attribute for each member that the core lists. */
void HydroAddParams(TypeId &type, hydro_params HydroRouting::*params);

/** Aborts, naming the attribute, if the values do not go together. */
void HydroCheckParams(const hydro_params &params);

} // namespace ns3

#endif
