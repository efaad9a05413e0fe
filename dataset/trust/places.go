package trust

import (
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/deepbf/deepbf/dataset/canon"
)

// place is a suffix, a site, a host or a host's first folder: its number times 4,
// plus its role.
type place uint16

const (
	// rolePlatform is that of a site whose subdomains are tenants.
	rolePlatform place = 1 << iota
	// roleOpen is that of a host or folder where anyone can publish. Its name ends in
	// "/" if it is a host.
	roleOpen
)

func (p place) number() uint16 { return uint16(p >> 2) }

// places holds places by the hashes of their names.
type places map[uint64]place

func (ps places) find(name string) place { return ps[xxh3.HashString(name)] }

// site returns the domain that a host's owner controls, and whether a platform
// handed it out.
func (ps places) site(host string) (site string, tenant bool) {
	site, tenant = registeredSite(host)
	if tenant {
		return site, true
	}
	// A platform may itself be a subdomain, as storage.googleapis.com is.
	for start := len(host) - len(site); start > 0; {
		next := strings.LastIndexByte(host[:start-1], '.') + 1
		if ps.find(host[start:])&rolePlatform != 0 {
			return host[next:], true
		}
		start = next
	}
	return site, false
}

// openName returns the open host or folder that a key is in. A home page is its
// owner's.
func (ps places) openName(key, host, path string) (name string, found bool) {
	if path == "" {
		return "", false
	}
	for _, name := range [...]string{folderOf(key), key[:len(host)+1]} {
		if ps.find(name)&roleOpen != 0 {
			return name, true
		}
	}
	// On a platform's own host, such as s3.amazonaws.com, the path names the tenant.
	suffix, platform := canon.V2.Suffix(host)
	return host, platform && suffix == host
}

// nameSegments holds, for the open hosts whose paths have a name that a publisher
// chose, the segments before it.
var nameSegments = map[string]int{
	"sites.google.com": 1, "storage.googleapis.com": 0, "storage.cloud.google.com": 0, "firebasestorage.googleapis.com": 2,
	"linktr.ee": 0, "about.me": 0,
}

// nameInPath returns the name of the site or bucket that a path starts in, or "".
func nameInPath(host, path string) string {
	before, named := nameSegments[host]
	if !named && (!strings.HasPrefix(host, "s3") || !strings.HasSuffix(host, ".amazonaws.com")) {
		return ""
	}
	path, _, _ = strings.Cut(path, "?")
	for range before {
		_, path, _ = strings.Cut(path, "/")
	}
	name, _, _ := strings.Cut(path, "/")
	return strings.TrimSuffix(name, ".appspot.com")
}

// folderOf returns a key up to the end of its path's first segment.
func folderOf(key string) string {
	start := strings.IndexByte(key, '/') + 1
	if end := strings.IndexAny(key[start:], "/?"); end >= 0 {
		return key[:start+end]
	}
	return key
}

// operatedSuffix is a public suffix whose hosts are all its owner's services.
const operatedSuffix = "googleapis.com"

// knownPlatforms hand out subdomains although the pinned suffixes may not say so.
var knownPlatforms = strings.Fields(`
	storage.googleapis.com commondatastorage.googleapis.com googleusercontent.com sharepoint.com amazonaws.com
	core.windows.net aliyuncs.com myqcloud.com backblazeb2.com digitaloceanspaces.com linodeobjects.com wasabisys.com
	cloud-object-storage.appdomain.cloud r2.cloudflarestorage.com wordpress.com tumblr.com substack.com medium.com
	zendesk.com freshdesk.com atlassian.net my.salesforce-sites.com my.site.com force.com typeform.com hsforms.com
	list-manage.com campaign-archive.com sendgrid.net myshopify.com squarespace.com wix.com formstack.com app.goo.gl
	secureserver.net`)

// knownOpen holds hosts and folders where anyone can put a page, a form, a file or
// a redirect.
var knownOpen = strings.Fields(`
	sites.google.com/ docs.google.com/ drive.google.com/ script.google.com/ groups.google.com/ colab.research.google.com/
	drive.usercontent.google.com/ lookerstudio.google.com/ storage.cloud.google.com/ forms.gle/ goo.gl/ share.google/
	google.com/url google.com/amp storage.googleapis.com/ firebasestorage.googleapis.com/ commondatastorage.googleapis.com/
	forms.office.com/ forms.microsoft.com/ forms.cloud.microsoft/ sway.office.com/ sway.cloud.microsoft/ onedrive.live.com/
	1drv.ms/ customervoice.microsoft.com/ express.adobe.com/ new.express.adobe.com/ spark.adobe.com/ acrobat.adobe.com/
	indd.adobe.com/ github.com/ codeload.github.com/ gist.github.com/ raw.githubusercontent.com/ gitlab.com/ bitbucket.org/
	sourceforge.net/ huggingface.co/ cdn.jsdelivr.net/gh cdn.jsdelivr.net/npm unpkg.com/ archive.org/download web.archive.org/
	dropbox.com/ dl.dropbox.com/ dl.dropboxusercontent.com/ app.box.com/ mediafire.com/ mega.nz/ we.tl/ wetransfer.com/
	cdn.discordapp.com/attachments media.discordapp.net/attachments files.catbox.moe/ gofile.io/ pastebin.com/ paste.ee/
	rentry.co/ telegra.ph/ t.me/ notion.so/ evernote.com/ canva.com/ jotform.com/ form.jotform.com/ surveymonkey.com/r
	tally.so/ airtable.com/ linktr.ee/ about.me/ medium.com/ issuu.com/ scribd.com/ docs.zoom.us/ disk.yandex.ru/
	ipfs.io/ gateway.ipfs.io/ cloudflare-ipfs.com/ gateway.pinata.cloud/ dweb.link/ arweave.net/
	bit.ly/ t.co/ tinyurl.com/ is.gd/ ow.ly/ cutt.ly/ rebrand.ly/ t.ly/ rb.gy/ s.id/ lnkd.in/ shorturl.at/`)
