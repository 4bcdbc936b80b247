# The countries of each region of the WHO 2019 equations, by ISO 3166-1 code, as the WHO CVD Risk Chart Working
# Group assigns and names them (Lancet Glob Health 2019;7:e1332-e1345). Further names are ours, for searching.
andean_latin_america:
  {BOL: Bolivia, ECU: Ecuador, PER: Peru}
australasia:
  {AUS: Australia, NZL: New Zealand}
caribbean:
  {ATG: Antigua and Barbuda, BHS: Bahamas, BLZ: Belize, BMU: Bermuda, BRB: Barbados, CUB: Cuba,
   DMA: Dominica, DOM: Dominican Republic, GRD: Grenada, GUY: Guyana, HTI: Haiti, JAM: Jamaica,
   LCA: Saint Lucia, PRI: Puerto Rico, SUR: Suriname, TTO: Trinidad and Tobago,
   VCT: Saint Vincent and the Grenadines, VIR: Virgin Islands (U.S.)}
central_asia:
  {ARM: Armenia, AZE: Azerbaijan, GEO: Georgia, KAZ: Kazakhstan, KGZ: Kyrgyzstan, MNG: Mongolia,
   TJK: Tajikistan, TKM: Turkmenistan, UZB: Uzbekistan}
central_europe:
  {ALB: Albania, BGR: Bulgaria, BIH: Bosnia and Herzegovina, CZE: [Czech Republic, Czechia], HRV: Croatia,
   HUN: Hungary, MKD: [Macedonia (TFYR), North Macedonia], MNE: Montenegro, POL: Poland, ROU: Romania,
   SRB: Serbia, SVK: Slovakia, SVN: Slovenia}
central_latin_america:
  {COL: Colombia, CRI: Costa Rica, GTM: Guatemala, HND: Honduras, MEX: Mexico, NIC: Nicaragua, PAN: Panama,
   SLV: El Salvador, VEN: Venezuela}
central_sub_saharan_africa:
  {AGO: Angola, CAF: Central African Republic, COD: [DR Congo, Democratic Republic of the Congo],
   COG: [Congo, Republic of the Congo], GAB: Gabon, GNQ: Equatorial Guinea}
east_asia:
  {CHN: China, PRK: North Korea, TWN: Taiwan}
eastern_europe:
  {BLR: Belarus, EST: Estonia, LTU: Lithuania, LVA: Latvia, MDA: Moldova, RUS: [Russian Federation, Russia],
   UKR: Ukraine}
eastern_sub_saharan_africa:
  {BDI: Burundi, COM: Comoros, DJI: Djibouti, ERI: Eritrea, ETH: Ethiopia, KEN: Kenya, MDG: Madagascar,
   MOZ: Mozambique, MWI: Malawi, RWA: Rwanda, SOM: Somalia, SSD: South Sudan, TZA: Tanzania, UGA: Uganda,
   ZMB: Zambia}
high_income_asia_pacific:
  {BRN: [Brunei Darussalam, Brunei], JPN: Japan, KOR: [South Korea, Republic of Korea], SGP: Singapore}
high_income_north_america:
  {CAN: Canada, GRL: Greenland, USA: [United States of America, United States, US]}
north_africa_and_middle_east:
  {AFG: Afghanistan, ARE: United Arab Emirates, BHR: Bahrain, DZA: Algeria, EGY: Egypt, IRN: Iran,
   IRQ: Iraq, JOR: Jordan, KWT: Kuwait, LBN: Lebanon, LBY: Libya, MAR: Morocco, OMN: Oman,
   PSE: [Occupied Palestinian Territory, Palestine], QAT: Qatar, SAU: Saudi Arabia, SDN: Sudan,
   SYR: [Syrian Arab Republic, Syria], TUN: Tunisia, TUR: [Turkey, Türkiye], YEM: Yemen}
oceania:
  {ASM: American Samoa, FJI: Fiji, FSM: Micronesia (Federated States of), GUM: Guam, KIR: Kiribati,
   MHL: Marshall Islands, MNP: Northern Mariana Islands, PNG: Papua New Guinea, SLB: Solomon Islands,
   TON: Tonga, VUT: Vanuatu, WSM: Samoa}
south_asia:
  {BGD: Bangladesh, BTN: Bhutan, IND: India, NPL: Nepal, PAK: Pakistan}
southeast_asia:
  {IDN: Indonesia, KHM: Cambodia, LAO: [Lao PDR, Laos], LKA: Sri Lanka, MDV: Maldives, MMR: Myanmar,
   MUS: Mauritius, MYS: Malaysia, PHL: Philippines, SYC: Seychelles, THA: Thailand,
   TLS: [Timor-Leste, East Timor], VNM: Viet Nam}
southern_latin_america:
  {ARG: Argentina, CHL: Chile, URY: Uruguay}
southern_sub_saharan_africa:
  {BWA: Botswana, LSO: Lesotho, NAM: Namibia, SWZ: [Swaziland, Eswatini], ZAF: South Africa, ZWE: Zimbabwe}
tropical_latin_america:
  {BRA: Brazil, PRY: Paraguay}
western_europe:
  {AND: Andorra, AUT: Austria, BEL: Belgium, CHE: Switzerland, CYP: Cyprus, DEU: Germany, DNK: Denmark,
   ESP: Spain, FIN: Finland, FRA: France,
   GBR: [United Kingdom, UK, Great Britain, England, Scotland, Wales, Northern Ireland], GRC: Greece,
   IRL: Ireland, ISL: Iceland, ISR: Israel, ITA: Italy, LUX: Luxembourg, MLT: Malta, NLD: Netherlands,
   NOR: Norway, PRT: Portugal, SWE: Sweden}
western_sub_saharan_africa:
  {BEN: Benin, BFA: Burkina Faso, CIV: [Cote d'Ivoire, Ivory Coast], CMR: Cameroon,
   CPV: [Cabo Verde, Cape Verde], GHA: Ghana, GIN: Guinea, GMB: Gambia, GNB: Guinea Bissau, LBR: Liberia,
   MLI: Mali, MRT: Mauritania, NER: Niger, NGA: Nigeria, SEN: Senegal, SLE: Sierra Leone,
   STP: Sao Tome and Principe, TCD: Chad, TGO: Togo}
