package lookalike

// homoglyphs holds, for each letter from a to z, the characters that pass for it: the letter with a diacritic, its
// small capital, and letters and digits of other scripts. Capitals are absent because IDNA folds them away.
// Any change here needs a new Version.
var homoglyphs = [26]string{
	"àáâãäåāăąǎǟǡǻȁȃȧɑάαадӑӓᎪᴀᶏḁạảấầẩẫậắằẳẵặἀἁἂἃἄἅἆἇὰᾀᾁᾂᾃᾄᾅᾆᾇᾰᾱᾲᾳᾴᾶᾷⱥ",
	"ßþƀƃƅɓʙβбвъьᏏᏴᴃᵬᶀḃḅḇꞗ",
	"çćĉċčƈȼɕςϲсҫᏟᴄḉⲥꞓꞔ",
	"ðďđƌȡɖɗԁԃժᎠᴅᵭᶁᶑḋḍḏḑḓꟈ",
	"èéêëēĕėęěǝȅȇȩɇəɛέεеэѐёєҽӗәӛӭᎬᴇᶒḕḗḙḛḝẹẻẽếềểễệἐἑἒἓἔἕὲⱸꬳꬴ",
	"ſƒϝғքᵮᶂḟꜰꞙ",
	"ĝğġģƍǥǧǵɠɡɢʛԍցᏀᶃḡꞡꬶ",
	"ĥħȟɦʜнђћһԋհᎻḣḥḧḩḫẖⱨꞕ",
	"ìíîïĩīĭįıǐȉȋɨɩɪΐίιϊіїᎥᶖḭḯỉịἰἱἲἳἴἵἶἷὶῐῑῒῖῗ",
	"ĵǰȷɉɟʄʝϳјյᎫᴊ",
	"ķĸƙǩκкќқҝᏦᴋᶄḱḳḵⱪⲕꝁꝃꝅꞣ",
	"ĺļľłƚǀȴɫɬɭʟӏ\u05d5\u05df\u0627Ꮮᴌᶅḷḹḻḽⱡꝉꞎꬷꬸꬹ",
	"ɯɱмᎷᴍᵯᶆḿṁṃⲙꬺ",
	"ñńņňŋƞǹȵɲɳɴήηπийлпѝӣӥղոռᵰᶇṅṇṉṋἠἡἢἣἤἥἦἧὴᾐᾑᾒᾓᾔᾕᾖᾗῂῃῄῆῇⲛꞑꞥꬻ",
	"òóôõöøōŏőơǒǫǭǿȍȏȫȭȯȱɵθοσόофӧөӫօ\u05e1\u0647\u0665\u06f5०০੦૦୦௦౦೦൦๐໐ဝ၀ᴏṍṏṑṓọỏốồổỗộớờởỡợὀὁὂὃὄὅὸⱺⲟꝋꝍ",
	"ƥρϸрᏢᴘᵱᵽᶈṕṗῤῥⲣꝑꝓꝕ",
	"ɋʠԛգզꝗꝙꞯ",
	"ŕŗřȑȓɍɼɽɾʀгяѓᎡᵲᵳᶉṙṛṝṟⲅꞧꭆꭉꭋꭌ",
	"śŝşšƽșȿʂѕᏚᵴᶊṡṣṥṧṩꜱꞩꟊ",
	"ţťŧƫƭțȶʈτтᎢᴛᵵṫṭṯṱẗⱦⲧ",
	"ùúûüũūŭůűųưǔǖǘǚǜȕȗʉʋΰμυϋύцսᴜᶙṳṵṷṹṻụủứừửữựὐὑὒὓὔὕὖὗὺῠῡῢῦῧꞹꭎꭒ",
	"νѵѷ\u05d8Ꮩᴠᶌṽṿⱱⱴꝟ",
	"ŵωώшщѡԝաᎳᴡẁẃẅẇẉẘὠὡὢὣὤὥὦὧὼᾠᾡᾢᾣᾤᾥᾦᾧῲῳῴῶῷⱳ",
	"χжхҳӂӝᶍẋẍⲭꭖꭗꭘꭙ",
	"ýÿŷƴȳɏɣʏγуўүұӯӱӳყẏẙỳỵỷỹỿꭚ",
	"źżžƶȥɀʐʑᏃᴢᵶᶎẑẓẕⱬ",
}

// latin maps each of the homoglyphs to its letter.
var latin = func() map[rune]byte {
	letters := map[rune]byte{}
	for i, glyphs := range homoglyphs {
		for _, r := range glyphs {
			letters[r] = 'a' + byte(i)
		}
	}
	return letters
}()

// fold returns the letter that an ASCII character passes for.
func fold(c byte) byte {
	if isDigit(c) {
		return "ol2eas6789"[c-'0']
	}
	return c
}

// strokes returns the one or two letters (second is 0 if one) that draw c. Spelling m as "rn", rather than reading "rn"
// as m, keeps "netflix" whole in "yournetflix".
func strokes(c byte) (first, second byte) {
	switch c {
	case 'i':
		return 'l', 0
	case 'm':
		return 'r', 'n'
	case 'w':
		return 'v', 'v'
	case 'd':
		return 'c', 'l'
	}
	return c, 0
}

// isAccent reports whether r is a combining diacritic or a joiner, which a reader overlooks.
func isAccent(r rune) bool {
	return 0x300 <= r && r <= 0x36f || r == 0x200c || r == 0x200d
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
