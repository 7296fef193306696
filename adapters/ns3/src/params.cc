#include "params.h"

#include <ns3/abort.h>
#include <ns3/uinteger.h>

#include <cctype>
#include <sstream>

namespace ns3
{
namespace
{

/* ns-3's own accessors cannot reach into a member. */
class ParamAccessor : public AttributeAccessor
{
  public:
    ParamAccessor(hydro_params HydroRouting::*params, const hydro_param *member)
        : m_params(params), m_member(member)
    {
    }
    bool Set(ObjectBase *object, const AttributeValue &value) const override
    {
        return hydro_params_set(
            &(dynamic_cast<HydroRouting &>(*object).*m_params), m_member,
            static_cast<uint16_t>(dynamic_cast<const UintegerValue &>(value).Get()));
    }
    bool Get(const ObjectBase *object, AttributeValue &value) const override
    {
        auto *number = dynamic_cast<UintegerValue *>(&value);
        if (number != nullptr) {
            const hydro_params &params = dynamic_cast<const HydroRouting &>(*object).*m_params;
            number->Set(hydro_params_get(&params, m_member));
        }
        return number != nullptr;
    }
    bool HasGetter() const override
    {
        return true;
    }
    bool HasSetter() const override
    {
        return true;
    }

  private:
    hydro_params HydroRouting::*m_params;
    const hydro_param *m_member;
};

/* A clause to end a sentence with, in the attributes' names; empty if there is no rule. */
std::string RuleOf(const hydro_param &member)
{
    std::istringstream words(member.rule != nullptr ? member.rule : "");
    std::string clause;
    for (std::string word; words >> word;) {
        clause += clause.empty() ? "; " : " ";
        clause += word.find('_') == std::string::npos ? word : HydroAttributeName(word);
    }
    return clause;
}

} // namespace

std::string HydroAttributeName(const std::string &name)
{
    std::istringstream parts(name);
    std::string camel;
    for (std::string part; std::getline(parts, part, '_');) {
        part.at(0) = static_cast<char>(std::toupper(part.at(0)));
        camel += part;
    }
    return camel;
}

void HydroAddParams(TypeId &type, hydro_params HydroRouting::*params)
{
    for (size_t i = 0; const hydro_param *member = hydro_params_member(i); i++) {
        type.AddAttribute(HydroAttributeName(member->name),
                          std::string("The core's ") + member->name +
                              ", which hydro/params.h explains" + RuleOf(*member) + ".",
                          UintegerValue(hydro_params_get(&hydro_params_default, member)),
                          Create<ParamAccessor>(params, member),
                          MakeUintegerChecker<uint16_t>(member->min, member->max));
    }
}

void HydroCheckParams(const hydro_params &params)
{
    const hydro_param *culprit = hydro_params_culprit(&params);
    NS_ABORT_MSG_IF(culprit != nullptr,
                    "HydroRouting: " << HydroAttributeName(culprit->name) << " cannot be "
                                     << hydro_params_get(&params, culprit) << RuleOf(*culprit));
}

} // namespace ns3
