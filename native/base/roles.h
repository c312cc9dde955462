/* Keywords and commands divide into parts, each of which must be heard. */
#ifndef SYLSPOT_ROLES_H
#define SYLSPOT_ROLES_H

/* A sound continues a part, or starts one of three kinds. */
enum { SYL_STARTS, SYL_CONTINUES, SYL_WEAK, SYL_DECISIVE };

#endif
